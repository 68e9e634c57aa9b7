' Left sides, and functions of endogenous variables.
wfcreate q 2000q1 2003q4
series x = @trend + 1
for %name a b e f h k p w
  series {%name} = 2
next
scalar n = 2
model m
m.append dlog(a/x) = log(2)
m.append @pcy(b) = 50
m.append e + log(e) = x + log(x)
m.append d(f, 0, 2) - x = 0
m.append h = 0.5*h + @movav(f(-1), n)
m.append k = @recode(e > 5.5, e/@elem(e, "2001q2"), 0)
m.append p = @movstdev(e, 2) + (log(e))(-1)
m.append w = @nan(a(-3)*na, 7) + (e = na)
smpl 2001q1 2001q3
m.solve(g=n)
' check: @elem(a_0, "2001q1") => 5
' check: @elem(b_0, "2001q1") => 3
' check: @convert(e_0) => 5 6 7
' check: @convert(f_0) => 7 8 14
' check: @convert(h_0) => 4 9 15
' check: @convert(k_0) => 0 1 1.1666666666667
' check: @elem(p_0, "2001q3") - @sqrt(0.5) - log(6) => 0
' check: @convert(w_0) => 7 7 7
n = 1
m.solve
' check: @convert(h_0) => 4 14 16
' fails: m.solve(d=s) => in a static or fit solve

' Each equation has its own random numbers.
model noise
noise.append u = nrnd
noise.append v = nrnd
noise.solve
' check: @sum(u_0 = v_0) => 0

' Periods whose lags lie before the page are passed over, and lags stay inside a cross-section.
wfcreate a 2000 2002 2
series y = @crossid
model m
m.append y = 10*y(-1)
m.solve
' warning: Solving over 2001 2002
' check: @convert(y_0) => 1 10 100 2 20 200
