wfcreate u 3
matrix(2,2) m
m.fill 1, 2, 3, 4
' check: m => 1 3 2 4
m.fill(b=r) 1, 2, 3, 4
vector (2) v = 1
' check: m*v + 1 => 4 8
sym(3) s
s.fill 1, 2, 3, 4, 5, 6
s(1,3) = 9
' check: s => 1 2 9 2 4 5 9 5 6
vector(3) v
v.fill(o=2, l) 7
' check: v => 1 7 7
coef(2) alpha
param c(1) -4 alpha(2) .5
' check: c(1) + alpha(2) => -3.5
' check: m = m => 1
' fails: v.fill 1, 2, 3, 4 => room for 3
' fails: param c(1) 8 alpha(3) 1 => outside this 2x1 coef
' check: c(1) => -4
' fails: v = m => cannot be assigned to a vector
' fails: matrix r = v*m => columns of the first
' fails: matrix(100000, 100000) huge => too large
