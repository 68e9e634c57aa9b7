' Aliases, overrides, excludes, add factors and controls.
wfcreate a 2000 2003
series y = 10
series cons = 4
series g = 3
model m
m.append cons = 0.5*y
m.append @identity y = cons + g
smpl 2001 2003
m.solve
' fails: m.override g => Baseline cannot override
m.scenario(n, a=hi) "High"
m.override g
g_hi = g_hi + 1
m.exclude cons("2002 2002")
cons(3) = 1
m.solve
' check: @convert(y_hi) => 8 5 8
' check: m.@exoglist("@active") => "G_HI"
' check: m.@excludelist => "CONS"
m.makegroup(a, c, d) both y g
' check: both.@members => "Y Y_HI Y_0 Y_HI-Y_0 G G_HI G_HI-G"
m.makegraph(c) fig @endog
freeze(differences) m.compare y
' check: differences(5, 4) => "2.000000"

m.scenario(n, i=High, v) Second try
' check: m.@endoglist("@active") => "CONS_2 Y_2"
m.exclude cons
m.override(m) cons
cons_2 = 9
m.solve
' check: @convert(y_2) => 13 13 13
m.reinclude cons
m.solve
' check: @convert(y_2) => 13 13 13
' check: @convert(cons_a_2) => 2.5 2.5 2.5
m.revert *
' check: @isobject("g_2") => 0
m.exclude(actexist=t)
y(4) = na
m.solve
' check: @convert(y_2) => 10 10 7
m.scenario(d) "second try"
' fails: m.scenario "Second try" => no scenario
' fails: m.scenario(n) high => already exists
' fails: m.scenario(n, a=a) other => cannot be an alias

' An override that nobody has edited follows its actual series.
m.scenario "Scenario 1"
m.override g
g = 5
m.solve
' check: @mean(y_1) => 10
m.adjust g += 1 2 3
m.adjust(init) log(cons) = 0 0 0
m.solve
' check: @convert(y_1) => 7 8 9

m.scenario baseline
series wanted = 20 + @trend
m.control g y wanted
' check: @convert(g) => 10.5 11 11.5
' check: @convert(y_0) => 21 22 23
model late
late.append k = k(-1) + @sqrt(g(-1))
series k = 0
smpl 2000 2000
k = 0
smpl 2001 2003
late.control(csuffix=_needed) g k wanted
' check: @convert(g_needed)(2) => 1
' check: (@elem(g_needed, "2001") - (22 - @sqrt(3))^2) => 0 +- 1e-6
' fails: late.control g k => as many exogenous controls
