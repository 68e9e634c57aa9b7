' An option that EViews does not document is passed over. One that it documents is never ignored.
wfcreate(trial) q 2000 2009
' warning: wfcreate has no option trial, so it is ignored.
series x = @sin(@trend)
x.hpf plain
x.hpf(lamda=5) misspelt
' warning: hpf has no option lamda=5, so it is ignored. Did you mean lambda=?
' check: @max(@abs(plain - misspelt)) => 0
x.hpf(prompt) asked
' warning: The option prompt of hpf only changes looks
' fails: equation p.ls(cx=f) x c => The option cx=f of ls is valid EViews
' fails: x.fill(x/2, l) 1 => fill has no option x/2
' Brackets that hold no option open the arguments.
equation e.ls x c plain
freeze(t) e.wald (c(1)-c(2))=(1+c(1))
' Documented names are never typing errors, in full or cut short.
' fails: x.waveanova => series.waveanova is valid EViews
' fails: x.waveano => series.waveanova is valid EViews
' fails: x.waveanowa => Did you mean waveanova?
' fails: geomap g => geomap is valid EViews
