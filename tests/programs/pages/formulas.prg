wfcreate(wf=w) a 2001 2004
series x = @trend + 1
scalar k = 2
smpl 2001 2002
frml y = k*x
frml gap = y - @mean(x)
smpl @all
' check: y => 2 4 6 8
x(1) = 3
k = 10
' A statistic keeps the sample of the definition.
' check: gap => 27.5 17.5 27.5 37.5
' check: gap.@depends => "Y X"
' fails: y = 1 => cannot be changed
' fails: y(2) = 1 => cannot be changed
' fails: y.fill 1 => cannot be changed
' fails: x.hpf y => cannot be changed
' fails: frml x = gap(-1) => depends on itself
' fails: frml x = "a" => already exists
' check: x => 3 2 3 4

alpha s = "a"
frml twice = s + s
s(2) = "b"
' check: twice(2) => "bb"
group g x y
frml total = @rsum(g)
g.drop y
' check: total => 3 2 3 4

' A draw stays until an input changes.
frml noisy = x + nrnd
' check: @max(@abs(noisy - noisy)) => 0

subroutine local peek(series a, scalar out)
  series x = 0
  out = a(4)
endsub
scalar seen
x(4) = 5
call peek(y, seen)
' check: seen => 50

rename x z
pagestruct(end=2005)
z(5) = 6
wfsave w
wfclose
wfopen w
z(1) = 0
' check: y => 0 20 30 50 60
frml y = @clear
z = 1
' check: y => 0 20 30 50 60
delete z
' check: gap => NA NA NA NA NA
' warning: GAP cannot follow
