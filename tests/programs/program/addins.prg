wfcreate u 3
series x = @obsnum
' check: @getthistype => "NONE"
' fails: x.scaled y => not a proc or view
addin(type="series", proc="scaled", menu="Scale it", desc="Multiplies, then stores") .\_scaled.prg
!k = 10
%note = "two words"
x.scaled(by=!k) y %note
' check: y => 10 20 30
' check: seen => "SERIES X two words"
' check: pair.@members => "X Y"
' check: x.@displayname => "Scaled"
y.scaled(by=2, lag) z
' check: z => NA 50 80
freeze(kept) x.scaled(by=5) five
' check: @val(kept(1,1)) => 5
exec(this=x) _scaled(by=3) w
' check: w => 3 6 9
' fails: exec(this=absent) _scaled => ABSENT is not defined
' fails: pair.scaled y => not a proc or view of group
addin(proc=everywhere) _scaled
' fails: everywhere(by=1) v => _THIS stands for no object
' fails: addin(proc=copy) _scaled => already a command
' fails: addin(proc=a, type=seris) _scaled => Did you mean series?
' fails: addin(proc=a) absent => File not found
deleteaddin(proc=scaled)
' fails: x.scaled(by=!k) y %note => not a proc or view
' fails: deleteaddin(proc=scaled) => No add-in
