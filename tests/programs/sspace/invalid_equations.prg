' The guide's invalid equations, and the mistakes that users report.
wfcreate u 12
for %name y z x x1 passenger
  series {%name} = 1 + rnd
next
subroutine try(string %first, string %second)
  delete(noerr) ss
  sspace ss
  ss.append @state sv1 = sv1(-1) + [var = 1]
  ss.append %first
  ss.append %second
  ss.ml
endsub
%y = "y = sv1 + [var = 1]"
%sv2 = "@state sv2 = sv2(-1)"
' fails: call try(%y, "@state exp(sv2) = sv2(-1) + [var = exp(c(3))]") => A state must be a plain name
' fails: call try(%y, "@state sv2 = log(sv2(-1)) + [var = exp(c(3))]") => nonlinear term in SV2
' fails: call try(%y, "@state sv3 = c(1) + c(2)*sv3(-2) + [var=exp(c(3))]") => @state sv3_lag1 = sv3(-1)
' fails: call try(%y, "@state sv3 = c(2)*sv3(-2)") => write sv3_lag1(-1) in place of sv3(-2)
' fails: call try(%y, "@state sv3 = c(2)*sv3(-2)") => that line was appended at
' fails: call try(%y, "@state sv3 = sv1") => Write sv1(-1)
' fails: call try(%sv2, "log(passenger) = c(1) + c(3)*x + sv1(-1)") => Signals take only current states
' fails: call try(%sv2, "y = d(sv1)") => SV1(-1) appears
' fails: call try(%sv2, "@signal y = sv1*sv2*x1 + [var = exp(c(1))]") => nonlinear term in SV1, SV2
' fails: call try(%sv2, "z = sv1 + sv2*x1 + z(1) + c(1) + [var = exp(c(2))]") => not a lead of Z
' fails: call try(%y, "z = sv1 + log(y) + [var = 1]") => not the current value of Y
' fails: call try(%y, "@state gap = sv1(-1)*gap(-1)") => the Kalman filter handles only linear models
' fails: call try(%y, "@state sv2 = y(-3)") => Signal variables are not allowed in state equations
' fails: call try(%y, "z = [var = sv1]") => Variances cannot hold states
' fails: call try(%y, "z = [var = y(-1)]") => not allowed in variances
' fails: call try("@state y = sv1(-1)", "@signal hidden = y") => the line should be a @state
' fails: call try(%y, "@signal sv1 = x") => must be observed data
' fails: call try(%y, "z = trend + [var = 1]") => A state needs its own @state line
' fails: call try(%y, "z = [ename = e]") => The error E has no variance
' fails: call try(%y, "@evar var(e) = 1") => @ename e
' fails: call try(%y, "@state sv1 = sv1(-1)") => Redeclaring an sspace keeps its text
' fails: call try(%y, "@sate sv2 = 1") => Did you mean @state?
' fails: call try(%y, "z = [variance = 1]") => Syntax error in the error term
' fails: call try(%y, "z = c(9999) + [var = 1]") => outside this 750x1 coef
' fails: call try(%y, "@state sv2 = 1/(@trend - 4)") => is NA at 5
' fails: call try(%sv2, %sv2) => defined twice
' fails: call try(%sv2, "") => has no signal equation
' fails: call try("y = sv1", "z = 2*sv1") => the prediction variance of signal Z at 1 is zero
' fails: call try("y = sv1", "z = c(1)*sv1") => known exactly from the past and Y
matrix(1,1) square = 1
vector(2) long
' fails: call try(%y, "@vprior square") => sym square_sym = @implode(square)
' fails: call try(%y, "@mprior long") => has size 2, but the model has 1 state
' fails: ss.makestates * => has not been estimated
' fails: ss.makemodel(m) => has not been estimated
call try(%y, "log(z) = sv1 + [var = 1]")
' fails: ss.makesignals *_f => cannot name signals that are expressions
' fails: ss.makesignals one => 2 signals, but 1 name
' fails: ss.makesignals made c => already exists, as a coef
' check: @isobject("made") => 0
' fails: ss.makestates(t=smoth) * => Did you mean smooth?
' fails: ss.optima => estimated from one start
smpl 1 3 6 12
' fails: ss.ml => must have no gaps
