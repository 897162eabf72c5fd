Attribute VB_Name = "Stepping"
' The model is in the formulas. These macros only paste values, as you would by hand.
Option Explicit

Private running As Boolean
Private stopWanted As Boolean

Public Sub StepOnce()
    Perform "step"
End Sub

Public Sub RunToStop()
    Perform "run"
End Sub

Public Sub ResetToStart()
    Perform "reset"
End Sub

Private Sub Perform(ByVal action As String)
    Dim calculation As Long, updating As Boolean, outcome As String
    If running Then          ' any button, pressed during a run, stops it
        stopWanted = True
        Exit Sub
    End If
    running = True
    stopWanted = False
    calculation = Application.Calculation
    updating = Application.ScreenUpdating
    On Error GoTo Failed
    Application.ScreenUpdating = False
    CatchEscape
    Application.Calculation = xlCalculationAutomatic
    If calculation <> xlCalculationAutomatic Then Application.Calculate
    If action = "reset" Then
        Named("Present").Value = Named("Start").Value
        outcome = "Reset to step 0."
    ElseIf Named("Refusal").Value <> "" Then
        outcome = "Not stepped. " & Named("Refusal").Value
    ElseIf action = "step" Then
        Named("Present").Value = Named("Future").Value
        outcome = "Stepped to step " & Named("Steps").Value & "."
    Else
        outcome = March() & " at step " & Named("Steps").Value & "."
    End If
Finish:
    On Error Resume Next
    running = False
    Application.StatusBar = False
    Named("Outcome").Value = outcome
    Application.Calculation = calculation
    Application.ScreenUpdating = updating
    Exit Sub
Failed:
    outcome = IIf(Err.Number = 18, "Interrupted.", "Stopped by an error: " & Err.Description)
    Resume Finish
End Sub

Private Function March() As String
    Dim taken As Long
    Dim reason As String, progress As String
    Do Until IsTrue("Done")
        If stopWanted Then reason = "Interrupted"
        If IsTrue("Out_of_reach") Then reason = "Not reached: the target is out of reach. Stopped"
        If Not IsTrue("Stable") Then reason = "The time step has become unstable. Stopped"
        If reason <> "" Then Exit Do
        Named("Present").Value = Named("Future").Value
        taken = taken + 1
        If taken Mod 20 = 0 Then
            progress = "Running: step " & Named("Steps").Value & ". Any button stops it."
            Application.StatusBar = progress
            Named("Outcome").Value = progress   ' LibreOffice does not show the status bar's text
            Application.ScreenUpdating = True
            DoEvents
            Application.ScreenUpdating = False
        End If
    Loop
    March = IIf(reason = "", "Done", reason)
End Function

' Excel puts this setting back when the macro ends. LibreOffice does not have it.
Private Sub CatchEscape()
    On Error Resume Next
    Application.EnableCancelKey = 2
End Sub

' LibreOffice hands over 1 for TRUE, and Not 1 is true as well.
Private Function IsTrue(ByVal rangeName As String) As Boolean
    IsTrue = CBool(Named(rangeName).Value)
End Function

' ThisWorkbook, because every exported model uses the same names.
Private Function Named(ByVal rangeName As String) As Range
    Set Named = ThisWorkbook.Names(rangeName).RefersToRange
End Function
