Attribute VB_Name = "CredxlServer"
' Starts Python through xlwings' DLL, and keeps the one server that all workbooks share.
' CredxlSettings, written by "credxl install", declares the DLL and says where Python is.
Option Explicit
Option Private Module

Private Const RETRY_SECONDS As Long = 10

Private server As Object
Private startFailure As String
Private failedAt As Date

Public Function CredxlRun(ByVal moduleName As String, ByVal functionName As String, ByRef arguments As Variant) As Variant
    If Not server Is Nothing Then
        On Error Resume Next
        CredxlRun = server.CallUDF(moduleName, functionName, arguments)
        If Err.Number = 0 Then Exit Function
        ' Python may have been ended since the last call. The DLL starts another if so.
        On Error GoTo 0
        Set server = Nothing
    End If
    Connect
    CredxlRun = server.CallUDF(moduleName, functionName, arguments)
End Function

Private Sub Connect()
    ' A sheet of formulas must not wait for the same failed start once per cell.
    If startFailure <> "" Then
        If Abs(DateDiff("s", failedAt, Now)) < RETRY_SECONDS Then Err.Raise 1000, "credxl", startFailure
    End If

    Dim dllPath As String
    Dim answer As Variant
    dllPath = CredxlDllPath()
    If CredxlLoadLibrary(StrPtr(dllPath)) = 0 Then
        startFailure = "Cannot load " & dllPath
    ElseIf CredxlActivate(answer, CredxlCommand(), 1) <> 0 Then
        startFailure = "Python did not start: " & answer
    Else
        startFailure = ""
        Set server = answer
        Exit Sub
    End If
    failedAt = Now
    Err.Raise 1000, "credxl", startFailure
End Sub
