' With no terminal a dialog keeps its defaults.
wfcreate u 3
%name = "gdp"
!logs = 1
!method = 7
string errors = "white"
!r = @uidialog("caption", "Fit", "edit", %name, "Series:", 64, "check", !logs, "Logs", "colbreak", "radio", !method, "Method", """Least squares"" GMM", "list", errors, "Errors", "Plain White", "edit", %unset, "Note", "button", "More")
' warning: keeps its defaults: Series = "gdp"; Logs = "y"; Method = "Least squares"; Errors = "White"; Note = "".
' check: !r => 0
' check: %name + errors => "gdpWhite"
' check: !method => 1
@uiedit("", "Age", 2)
vector chosen = @fill(3, 1)
' check: @uimlist(chosen, "Pick", "a b c") => 0
' check: chosen => 1 3
' fails: @uidialog("edti", %name, "Name") => Did you mean edit?
' fails: @uidialog("list", !method) => needs 3
while %file = ""
  @uifiledlg(%file, "csv", "open") ' error: nobody is there to answer
wend
