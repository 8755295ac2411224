Attribute VB_Name = "CredxlRibbon"
' The buttons of the credxl tab. Work that needs more than Excel is done in credxl.ribbon.
Option Explicit
Option Private Module

' A message box shows about 1,024 characters, and Evaluate takes 255.
Private Const LONGEST_MESSAGE As Long = 1000
Private Const LONGEST_FORMULA As Long = 255
Private Const DATA_FILES As String = "Claims data, *.csv;*.txt;*.xlsx;*.xlsm;*.xlsb;*.xls;*.ods"

Public Sub CredxlRefresh(ByVal control As Object)
    Dim obstacle As String

    On Error GoTo failed
    ' Another macro's End statement makes VBA forget that it was watching.
    ThisWorkbook.WatchWorkbooks
    RequireWorkbook
    CredxlBind ActiveWorkbook, True, obstacle
    If obstacle <> "" Then Err.Raise 1000, "credxl", obstacle
    CredxlClearNotice
    Application.CalculateFull
    Tell "Recalculated with your add-in."
    Exit Sub
failed:
    Tell Err.Description
End Sub

Public Sub CredxlNewReserves(ByVal control As Object)
    Dim target As Variant
    Dim notes As String

    On Error GoTo failed
    RequireWorkbook
    If TypeName(Selection) <> "Range" Then Err.Raise 1000, "credxl", "Select the triangle first."
    If Selection.Areas.Count > 1 Then Err.Raise 1000, "credxl", "Select one rectangle."
    target = AskWhereToSave("Reserve review", ".xlsx")
    If VarType(target) <> vbString Then Exit Sub
    notes = Ask("new_reserves", Array(CredxlFilledPart(Selection).Value2, target, ActiveWorkbook.Date1904))
    Workbooks.Open CStr(target)
    Tell notes
    Exit Sub
failed:
    Tell Err.Description
End Sub

Public Sub CredxlRollForward(ByVal control As Object)
    Dim book As Object
    Dim source As Variant
    Dim target As Variant
    Dim scratch As String
    Dim notes As String

    On Error GoTo failed
    RequireWorkbook
    Set book = ActiveWorkbook
    source = Application.GetOpenFilename(DATA_FILES, , "The next period's data for " & book.Name)
    If VarType(source) <> vbString Then Exit Sub
    Ask "target_state", Array(source)
    target = AskWhereToSave("Next reserve review", ".xlsx")
    If VarType(target) <> vbString Then Exit Sub
    If LCase$(target) = LCase$(book.FullName) Or LCase$(target) = LCase$(source) Then
        Err.Raise 1000, "credxl", "The next review needs a file of its own. Choose another name."
    End If
    Application.Calculate
    scratch = Ask("scratch_name", Array(target, ".xlsx"))
    book.SaveCopyAs scratch
    notes = Ask("roll_forward", Array(scratch, book.Name, source, target))
    Workbooks.Open CStr(target)
    Tell notes
    Exit Sub
failed:
    Tell Err.Description
End Sub

Public Sub CredxlExplain(ByVal control As Object)
    Dim question As String
    Dim notes As Variant
    Dim note As Variant
    Dim message As String

    On Error GoTo failed
    RequireWorkbook
    question = Ask("explain", Array(SelectedFormula()))
    If Len(question) > LONGEST_FORMULA Then Err.Raise 1000, "credxl", "For the notes, enter in a free cell: =" & question
    notes = ActiveCell.Worksheet.Evaluate(question)
    If Not IsArray(notes) Then notes = Array(notes)
    For Each note In notes
        If IsError(note) Then note = "Excel could not calculate =" & question
        If message <> "" And Len(message & note) > LONGEST_MESSAGE Then
            Tell message
            message = ""
        End If
        message = message & note & vbLf
    Next note
    Tell message
    Exit Sub
failed:
    Tell Err.Description
End Sub

Public Sub CredxlListWarnings(ByVal control As Object)
    Dim book As Object
    Dim findings As Collection

    On Error GoTo failed
    RequireWorkbook
    Set book = ActiveWorkbook
    Set findings = CredxlFindWarnings(book)
    If findings.Count = 0 Then
        Tell "There are no warnings in " & book.Name & ", and no CRED_ formula failed."
    Else
        CredxlWriteWarnings findings, book.Name, Workbooks.Add.Worksheets(1)
    End If
    Exit Sub
failed:
    Tell Err.Description
End Sub

Public Sub CredxlExport(ByVal control As Object)
    Dim stem As String
    Dim ending As String
    Dim target As Variant
    Dim scratch As String

    On Error GoTo failed
    RequireWorkbook
    stem = ActiveWorkbook.Name
    ending = ".xlsx"
    If InStrRev(stem, ".") > 0 Then
        ending = Mid$(stem, InStrRev(stem, "."))
        stem = Left$(stem, Len(stem) - Len(ending))
    End If
    target = AskWhereToSave(stem & " values", ending)
    If VarType(target) <> vbString Then Exit Sub
    ' Under manual calculation the stored values may be out of date.
    Application.Calculate
    scratch = Ask("scratch_name", Array(target, ending))
    ActiveWorkbook.SaveCopyAs scratch
    Tell Ask("export_values", Array(scratch, target))
    Exit Sub
failed:
    Tell Err.Description
End Sub

Public Sub CredxlShowHelp(ByVal control As Object)
    Dim entries As Variant
    Dim page As Object

    On Error GoTo failed
    entries = CredxlRun("credxl.ribbon", "help_rows", Array(SelectedFormula()))
    Set page = Workbooks.Add.Worksheets(1)
    With page.Range("A1").Resize(UBound(entries, 1) - LBound(entries, 1) + 1, 3)
        .Value2 = entries
        .Rows(1).Font.Bold = True
        .Columns(1).ColumnWidth = 45
        .Columns(2).ColumnWidth = 25
    End With
    Exit Sub
failed:
    Tell Err.Description
End Sub

Public Sub CredxlCheck(ByVal control As Object)
    Dim ratios(1 To 2, 1 To 2) As Variant
    Dim collective As Variant

    On Error GoTo failed
    ratios(1, 1) = 1#: ratios(1, 2) = 3#: ratios(2, 1) = 5#: ratios(2, 2) = 7#
    collective = CredxlRun("credxl.udfs", "CRED_BS", Array(ratios, Empty, "collective"))
    If Abs(collective - 4) > 0.000001 Then Err.Raise 1000, "credxl", "A known premium came out wrong."
    Tell "credxl " & CredxlRun("credxl.udfs", "CRED_VERSION", Array()) & " works."
    Exit Sub
failed:
    Tell "credxl does not work. Run ""credxl doctor"" in a Command Prompt for the remedy. " & Err.Description
End Sub

Private Sub RequireWorkbook()
    If ActiveWorkbook Is Nothing Then Err.Raise 1000, "credxl", "Open a workbook first."
End Sub

' Each step fails where there is no cell, no spill, or an Excel too old to have either member.
Private Function SelectedFormula() As String
    Dim cell As Object
    On Error Resume Next
    Set cell = ActiveCell
    Set cell = cell.SpillParent
    If cell Is Nothing Then Set cell = ActiveCell
    SelectedFormula = cell.Formula
    SelectedFormula = cell.Formula2
End Function

' Excel's dialog does not itself ask before an existing file is chosen. Files are left to Python, because VBA's own
' commands fail on names outside the code page.
Private Function AskWhereToSave(ByVal stem As String, ByVal ending As String) As Variant
    Dim target As Variant
    target = Application.GetSaveAsFilename(stem & ending, "Workbook (*" & ending & "), *" & ending)
    If VarType(target) = vbString Then
        If Ask("target_state", Array(target)) = "exists" Then
            If MsgBox("Replace " & target & "?", vbYesNo + vbDefaultButton2, "credxl") <> vbYes Then target = False
        End If
    End If
    AskWhereToSave = target
End Function

Private Function Ask(ByVal action As String, ByVal arguments As Variant) As String
    Dim answer As String
    answer = CredxlRun("credxl.ribbon", action, arguments)
    If Left$(answer, 1) = "!" Then Err.Raise 1000, "credxl", Mid$(answer, 2)
    Ask = answer
End Function

Private Sub Tell(ByVal message As String)
    MsgBox message, vbOKOnly, "credxl"
End Sub
