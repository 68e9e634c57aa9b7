' A failure names the equation, the period and the cause, and changes no series.
wfcreate a 2000 2005
series x = 3 - @trend
series y = 1
model m
m.append y = y(-1) + 1
m.append dlog(z) = 0.1 + 2*log(x + y - 4 + w)
series w = 1
series z = 1
smpl 2001 2005
m.solve
w(4) = -1
y(1) = 0.5
' fails: m.solve => Z in 2003: log of a non-positive number (-1.5) in LOG(X + Y - 4 + W)
' check: @convert(y_0) => 2 3 4 5 6
w(4) = na
' fails: m.solve => Z in 2003 due to missing data: W is NA in 2003
m.msg
' output: W is NA in 2003
z(1) = 0
' fails: m.solve => log of a non-positive number (0) in LOG(Z(-1))
y(1) = na
' fails: m.solve => Y(-1) is NA, since Y is NA in 2000

model loop
loop.append a = b + 1/x
loop.append b = 0.5*a + @elem(w, "2002")
' fails: loop.solve => A in 2003: division by zero in 1/X
w(3) = na
' fails: loop.solve => @ELEM(W,"2002") is NA
loop.scenario "Scenario 1"
loop.exclude b
' fails: loop.solve => B is excluded there

model none
none.append calm = 2
none.append p = q^2 + calm
none.append q = p
' fails: none.solve => No convergence in 2001
' fails: none.solve(o=g) => Still moving: 
none.replace p = 2*q + calm
' fails: none.solve(o=g) => solve(o=n)
none.solve(o=n)
' check: @mean(p_0) => -2

model ahead
ahead.append f = 0.5*f(1) + 1
' fails: ahead.solve => F(1) lies after the end of the workfile
ahead.replace f = f(1) + 1
' fails: ahead.solve(t=l) => no single solution
model empty
' fails: empty.solve => no equations
