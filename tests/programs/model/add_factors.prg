' Each kind of add factor makes a dynamic solve reproduce the data.
wfcreate a 2000 2004
series x = 1 + @trend^2
series a = 2 + @trend
series b = a
series e = a
model m
m.append dlog(a) = 0.1*x
m.append dlog(b) = 0.1*x
m.append e^2 + e = x + a(-1)
m.addassign a
m.addassign(v) @all
smpl 2001 2003
m.addinit(v=n) @all
' check: @elem(a_a, "2001") - log(1.5) => -0.2
' check: @elem(b_a, "2001") + 2*exp(0.2) => 3
' check: @elem(e_a, "2001") + (@sqrt(17) - 1)/2 => 3
' check: @elem(a_a, "2004") => NA
a = na
b = na
e = na
m.solve
' check: @convert(a_0) => 3 4 5
' check: @convert(b_0) => 3 4 5
' check: @convert(e_0) => 3 4 5
m.scenario "Scenario 1"
m.addinit(v=z, s=o) b
m.solve(g=n)
' check: @elem(b_1, "2001")/exp(0.2) => 2
' check: m.@addfactors("@active") => "A_A B_A_1 E_A"
m.addassign(n) a e
' check: m.@addfactors => "B_A"
