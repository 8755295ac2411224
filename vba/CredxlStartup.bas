Attribute VB_Name = "CredxlStartup"
' Gives the function wizard its help texts each time Excel loads the add-in.
Option Explicit

Public Sub Auto_Open()
    Dim wasUpdating As Boolean

    ' Missing help is no reason to greet the user with an error, or to leave the add-in's sheet showing.
    On Error Resume Next
    wasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ' MacroOptions refuses to work on a hidden workbook, which an add-in is.
    ThisWorkbook.IsAddin = False
    CredxlRegisterHelp
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = wasUpdating
End Sub
