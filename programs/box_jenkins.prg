' Box and Jenkins' airline model: a unit root test, a seasonal ARIMA fit, and a forecast of the last two years

wfopen "../workfiles/airline.csv"
smpl @first 1958m12

' The logs need differencing.
series logs = log(passengers)
show logs.uroot(kpss)

equation airline.ls dlog(passengers, 1, 12) ma(1) sma(12)
show airline.output
show airline.correl(12)

' The left side is solved for the passengers themselves.
smpl 1959m01 @last
airline.forecast(e) expected error

freeze(picture) airline.forecast(ga) expected
picture.addtext(t) "Airline passengers, forecast from 1958"
picture.save(t=png) box_jenkins.png
