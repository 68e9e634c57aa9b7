' The text as it is stored, the members, and editing.
wfcreate a 2000 2005
scalar share = 0.5
coef(2) b
model m
m.append share*cons = b(1) + 0.25*y (-1)
m.append @identity @identity y = cons + g
m.append z/y =- 0.1 +- 0.2
' check: m.@endoglist => "CONS Y Z"
' check: m.@exoglist => "G"
' check: m.@identity => "Y"
' check: m.@stochastic => "CONS Z"
' check: m.@depends("y") => "CONS G"
' check: m.@upends("y") => "CONS Z"
' check: m.@spec("y") => "y = cons + g"
' check: m.@spec("nothing") => ""
m.addassign(v) cons
m.innov z 0.5 cons i
freeze(lines) m.text
' check: lines.@line(1) => "@IDENTITY share*cons = b(1) + 0.25*y (-1)"
' check: lines.@line(2) => "@ADD(V) CONS  CONS_A"
' check: lines.@line(3) => ""
' check: lines.@line(4) => "@IDENTITY y = cons + g"
' check: lines.@line(7) => "@INNOV Z  0.5"
' check: m.@varlist => "CONS CONS_A G Y Z"
' check: m.@endoglist("Scenario 1") => "CONS_1 Y_1 Z_1"

series g = 10
series y = 20
b(1) = 1
smpl 2001 2001
m.solve
' check: @elem(y_0, "2001") => 22
' check: @elem(z_0, "2001") => -6.6
' check: y_0.@displayname => "Y (Baseline)"
' check: @elem(y_0, "2002") => 20
share = 1
solve m
' check: @elem(y_0, "2001") => 16

m.replace log(y) = log(cons)
m.replacevar z w
m.drop cons
' check: m.@varlist => "CONS W Y"
' fails: m.drop nothing => no equation for NOTHING
m.drop(noerr) nothing
' fails: m.replace cons = 1 => It is exogenous
' fails: m.solve => CONS is not defined in "log(y) = log(cons)"
series cons = 3
m.append assign @all f
m.track w
m.solve
' check: @elem(wf, "2001") => -0.9
' check: @isobject("yf") => 0
m.append 2*y = 1
' fails: m.solve => Y has two equations
m.drop y
m.append y = (1
' fails: m.solve => ends too early in "y = (1"
