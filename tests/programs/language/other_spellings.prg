' Older and less common ways to write things.
wfcreate q 2000 2001
series x, y
x.fill 1 2 3 4 5 6 7 8
y.fill 3, 5, 7, 9, 11, 13, 15, 17
' check: x => 1 2 3 4 5 6 7 8
vector(2) v
v.fill 5 -2
' check: v => 3 0

param 1 .5 3 -2
' check: c(1) + c(3) => -1.5

' A blank before a lag or a function's bracket does not split a list.
group g x (-1) log (y) x (x + y) y (-1 to -2)
' check: g.@members => "X(-1) LOG(Y) X (X + Y) Y(-1) Y(-2)"

group both x y
for %name {both.@members}
  series twice_{%name} = 2*{%name}
next
scalar total = twice_y(2) + {both.@seriesname(1)}(2)
' check: total => 12

string first = "2000q3"
smpl first+1 @last
' check: @obssmpl => 5

smpl @all
series level = 100
smpl @first+1 @last
@pc(level) = 10
' check: level(3) => 121
smpl @all

' eq.c(i) is the equation's own C(i), not its i-th coefficient, and outlives changes to C.
equation eq y = c(7) + c(2)*x
' fails: scalar s = eq.@r2 => does not have estimates
eq.ls
equation same = eq
c = 0
' check: eq.c(2) => 2
' check: same.C(7) => 1
' check: @ncoef => 2
' fails: scalar s = eq.c(1) => has no C(1)

' With no penalty the trend is the series.
series bent = x^2
%trend = "smooth"
bent.hpf(0) %trend
' check: smooth => 1 4 9 16 25 36 49 64
bent.hpf(lamda) smooth
' warning: lamda
freeze(filtered) bent.hpf smooth
' check: filtered.@type => "GRAPH"

table t
t(1,1) = "words"
t(1,2) = 1/3
t(2,1) = "2"
ttom(t, m)
' check: m => NA 0.333333333333 2 NA

' check: @val("1,234.5", "ft.1") => 1234.5
' check: @val("1.234,5", "ft..1") => 1234.5
' check: @val("12.5", "p") => 0.125

' Each column has its own bins, and the shorter result is filled out with NA.
matrix(3,2) draws
draws.fill 0.5, 0.5, 1.5, 4.5, 4.5, na
draws.distdata(dtype=hist, binw=user, binval=1, anchor=0) bins
' check: bins => 0 1 2 4 5 2 1 2 1 NA NA NA

sample late 2001q3 2001q4
series marked = 2*@during(late)
' check: marked => 0 0 0 0 0 0 2 2

series glued = 3*x_
  + 1
' check: glued(2) => 7

include(quiet) _helpers
