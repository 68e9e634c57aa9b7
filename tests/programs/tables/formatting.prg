wfcreate u 1
table t
for !r = 1 to 3
  for !c = 1 to 3
    t(!r,!c) = 1000*!r + !c/8
  next
next
t.setformat(@all) f.1
t.setformat(b) f.2
t.setformat(3) f.0
t.setformat(R1C3) ft.3
!r = 2
t.setformat(!r, c) e.1
' check: t(1,1) + " " + t(1,2) + " " + t(3,2) + " " + t(1,3) => "1000.1 1000.25 3000 1,000.375"
' check: @val(t(2,3)) => 2000
' check: t.@val(2,3) => 2000.375
t.setformat(a1:a3 if [a1:a3] > 1500) f.3
' check: t(1,1) + " " + t(2,1) => "1000.1 2000.125"
t.setformat(1, 1, 1, b) f.0
t.setprefix(a1) $
t.setsuffix(a1) " m"
' check: t(1,1) + "|" + t(1,2) => "$1000 m|1000"
t.setformat(a1) wf
' warning: only changes looks
t.setwidth(a:b) 14
setcolwidth(t, 3, 20)
t.setheight(2) 1.5
' check: t.@colwidth(2) + t.@colwidth(3) + t.@colwidth(4) + t.@rowheight(2) => 45.5
table u
setcell(u, 1, 1, 3.14159, "r", 2)
setcell(u, 1, 2, -3.14159, -6)
setcell(u, 1, 3, "text", "l")
setline(u, 2)
u(3,1) = "last"
u.setlines(a3:c3) +b
u.title Some results
' check: u(1,1) + "|" + u(1,2) + u(1,3) + u.@title => "3.14|-3.142textSome results"
show u
' output: Some results 3.14 -3.142 text ================== last ------------------
' fails: setcell(u, 1, 1) => wrong number of arguments
' fails: setcell(u, 0, 1, 1) => counted from 1
' fails: u.setjust(a1:b2:c3) left => not a range
' fails: u.setjust(a1:zz999999) left => Name a smaller one
' fails: u.setwidth(1) -3 => from 0 to 1000
u.fixrow 1
' warning: table.fixrow only changes how a window looks
series x = 1/3
group g x
g.setformat(1) f.2
freeze(sheet) x
' check: sheet(3,2) => "0.33"
