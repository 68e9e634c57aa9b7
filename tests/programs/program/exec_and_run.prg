wfcreate u 1
!mine = 1
%arg = "two words"
setmaxerrs 7
exec .\_Child(fast, k = Four) one %arg
setmaxerrs 1
' check: seen => "one|two words||one two words"
' check: opts => "fast|Four|"
' check: has + limit + !mine => 9
' check: folder = @runpath => 1
' check: @runname => "exec_and_run"
exec(q, 3) "_child.prg" 5
' check: seen => "5|||5"
' check: limit + @maxerrcount => 4
exec @runpath + "_child"
' check: seen => "|||"
' fails: exec => name of a program is missing
' fails: exec absent => File not found
' fails: exec _again => calls itself without end
' fails: exec(ver4) _child => not supported yet
mode quiet
' fails: mode ver4 => not supported yet
run _child last
seterr "run never returns"
' check: seen => "last|||last"
exit
seterr "exit ends the program"
