wfcreate u 1
table t
for !i = 1 to 3
  for !j = 1 to 3
    t(!i,!j) = 10*!i + !j
  next
next
' A row or a column in a condition is repeated to fit.
' check: t.@find("[a1:c3] - [a1:a3] = 2") => "C1 C2 C3"
table words
words(1,1) = "Oak"
' check: words.@find("[@all] = ""oak""") => "A1"
copy t u
u.transpose(a)
' check: @fill(u.@val(1,2), u.@val(2,1), u.@val(2,2)) => 21 NA 22
copy t u
u.deletecells(a1:c1 if [a1:c1] < 13) left
' check: @fill(u.@val(1,1), u.@val(2,1)) => 13 21
u.deletecells(1:2) row
' check: @fill(u.@val(1,1), u.@rows) => 31 1
copy t u
u.insertcol(a:c if [a1:c1] = 12) 2
' check: @fill(u.@val(1,2), u.@val(1,5)) => 12 13
t.setwidth(a:b if [a1:b1] > 11) 7
' check: @fill(t.@colwidth(1), t.@colwidth(2)) => 10 7

t(1,1) = -1234.56
t.setformat(a1) ft(..1)
' check: t(1,1) => "(1.234,6)"
t(1,1) = @dateval("2021-03-06")
t.setformat(a1) "Mon dd, YYYY"
' check: t(1,1) => "Mar 6, 2021"
setcell(t, 1, 1, 3.14159, -6)
' check: @trim(t(1,1)) => "3.142"
setcell(t, 1, 1, 123456789, -5)
' check: t(1,1) => "*****"

wfcreate q 2001 2002
series x = @obsnum
series odd = @mod(x, 2)
group slopes @expand(odd)*x
' check: @sum(slopes(2)) => 16
smpl 2002 2002
freeze(changes) x.sheet(tform=dy, t)
' check: changes.@val(3,5) => 4
freeze(whole) x.sheet(a)
' check: whole.@rows => 10
