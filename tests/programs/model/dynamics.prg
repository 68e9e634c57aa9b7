' Dynamic, static and fit solves, rounding, and missing data.
wfcreate a 2000 2003
series y = 10
series cons = 4
series g = 3
model m
m.append cons = 0.5*y + 0.1*y(-1)
m.append y = cons + g
smpl 2001 2003
m.solve(o=g, c=1e-12)
' check: @convert(y_0) => 8 7.6 7.52
m.solve(d=s, o=n)
' check: @convert(y_0) => 8 8 8
m.solve(d=f)
' check: @convert(y_0) => 7 7 7
' check: @convert(cons_0) => 6 6 6
m.solve(d=d, g=2)
' check: @convert(y_0) => 8 7.6 7.5
m.solve(z=7.7)
' check: @convert(y_0) => 8 0 0
g(3) = na
m.solve(d=s, n=f, z=n, v=t)
' check: @convert(@nan(y_0, -1)) => 8 -1 8
m.msg
' output: Static-Deterministic Simulation
' output: 2001   Block 1 - 2 eqns   Convergence after
' output: 2002   NA generated for Y
m.block
' output: Block 1: 2 Simultaneous Equations (1 feedback var)
m.eqs
' output: CONS = F(Y)
m.vars
' output: Exogenous
' fails: m.solve(d=x) => d=x is not an option

smpl 2001 2001
m.setbounds y(0, 7.9) cons(0, na)
m.settrace y
m.solve(o=g, g=n)
' warning: crosses the bounds of Y
' check: m.@bounds => 1
freeze(steps) m.trace
' check: @abs(@val(steps(3, 3)) - 8) > 0.2 => 1
' check: @val(steps(steps.@rows, 3)) => 8 +- 1e-6
