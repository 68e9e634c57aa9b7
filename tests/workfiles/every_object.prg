' Makes an object of every type, for the tests of saving.
wfcreate(wf=everything, page=main) q 2000 2004
series y
y.fill 3.2, 2.9, 4.1, 4.8, na, 5.5, 4.9, 6.3, 7.2, 6.6, 6.1, 7.4, 8.8, 8.1, 7.7, 9.3, 9.9, 9.1, 10.6, 10.2
alpha place = "Zürich"
group g y y(-1)
sample early 2000 2001 if y > 3
scalar third = 1/3
scalar nothing = na
string note = "say ""hi"""
matrix(2,3) m
m.fill 1, 2, 3, 4, 5, 6
sym(2) s
s.fill 1, 0.5, 2
vector(2) v = 7
rowvector(3) r = 4
coef(2) b = 0.25
svector(2) words
words(2) = "two"
table t
t(1,1) = "=1+1"
t(2,2) = 0.1
t.setformat(b2) f.3
t.setfont(1) +b
t.setfillcolor(1) @rgb(220, 230, 240)
t.setlines(a1:b1) +b
t.setmerge(a1:b1) merge
t.setwidth(a) 14
t.title Estimates
y.displayname Output
text notes
notes.append first line
equation eq.ls y c @trend
equation blank
freeze(output) eq.output
graph chart.line y y(-1)
chart.setelem(1) lcolor(@rgb(0, 70, 140)) lwidth(2) legend(Output)
chart.axis(left) range(0, 12) zeroline
chart.addtext(t, font(14, +b)) "Output"
chart.draw(shade, bottom, color(ltgray)) 2001q1 2001q4
graph cloud.scat y(-1) y linefit
graph both.merge chart cloud
sspace level
level.append @signal y = trend + [var = exp(c(11))]
level.append @state trend = trend(-1) + [var = exp(c(12))]
level.ml
vector(1) first_mean = 0
sym(1) first_variance = 1
sspace mixed
mixed.append @block walk(1) type=rw cov(i)
mixed.append @signal y = walk[1] + cycle
mixed.append @state cycle = 0.5*cycle(-1) + [var = exp(c(13))]
mixed.append @mprior first_mean
mixed.append @vprior first_variance
mixed.ml(starts=3, seed=1)
sspace draft
draft.append y = c(1)
series x = @sin(@trend^2) + @nan(y, 5)/4
frml twice = 2*x
equation process.ls x c ar(1)
equation swings.arch(1, 0) x c
equation lagged.ls y c pdl(x, 2, 1)
var pair.ls 1 1 x y
pair.append(svar) @f(1,2) = 0
pair.svar
var tied.ec(c, 1) 1 1 x y
logl own
own.append @logl terms
own.append terms = -(x - c(14))^2/2
own.ml
model macro
macro.merge eq
macro.append z = y + 2*x
macro.scenario(n, a=_hi) "High"
macro.override x
x_hi = x + 1
spool report
report.append chart
report.append output

pagecreate(page=panel) a 2000 2001 2
pagecreate(page=days) d5 1/3/2000 1/14/2000
pagecontract if @obsnum <> 3
pageselect main
smpl 2000q2 @last if y > -9
