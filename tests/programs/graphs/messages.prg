wfcreate q 2000 2004
series x = @trend
series y = x^2
series none
group g x y
graph fig.line g
show fig
' output: Graph FIG: X, Y (line). To see it: fig.save(t=png) "file"
fig.addtext(t) "Output gap"
show fig
' output: Graph FIG: Output gap (line).
scat x y
' output: Graph: X, Y (scatter).
fig.makegroup drawn
' check: drawn.@members => "X Y"
' check: @rgb(0, 114, 178) => "#0072b2"

' What only changes looks is a warning.
fig.options indenth(0.1) gridb
' warning: indenth(0.1) in options only changes looks, and is ignored.
fig.setelem(1) lcolour(red)
' warning: Did you mean lcolor?
fig.addarrow pos(1, 1, 2, 2)
' warning: addarrow only changes the looks of a graph
fig.setelem(7) lwidth(2)
' warning: FIG has no series 7
graph other.line(o=midnight, rotate) x
' warning: The option rotate of line
' warning: The template midnight
fig.save(t=emf) slide
' warning: evlite cannot write emf files. It wrote slide.svg

' What would change the plotted numbers is refused.
' fails: g.line across(x, bintype=quant) => not supported yet
g.scat kernfit linefit(yl)
' fails: x.distplot theory(dist=gama) => is not a distribution
' fails: g.pie => not supported yet

' fails: graph bad.line nothing => NOTHING is not defined
' fails: show bad => BAD is not defined
' fails: graph x.line y => X already exists, as a series
' fails: graph bad.merge fig x => X is a series, but a graph is needed
' fails: scat x => needs at least 2 series
' fails: g.line(s, n) => both stacked (s) and normalised (n)
' fails: g.mixed line(3) => there are only 2
' fails: none.hist => NONE is NA throughout the sample
' fails: fig.setelem(1) lcolor(red => do not match
' fails: fig.setelem(1) lcolor(@rgb(0, 0, 300)) => from 0 to 255
' fails: fig.draw(shade, bottom) 2001 2002 2003 => in pairs
' fails: fig.draw(line, bottom) 2001q5 => not a valid date
' fails: fig.save(t=pfd) a => Did you mean pdf?
' fails: fig.save nowhere\a.png => its folder does not exist
