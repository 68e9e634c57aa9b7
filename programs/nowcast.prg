' A nowcast of quarterly growth from monthly indicators, and the news in a month's releases, on simulated data
'
' One factor drives five monthly indicators and GDP, whose quarterly growth is a weighted sum of five months
' (Mariano and Murasawa, 2003).

wfcreate m 2005 2024
rndseed 5
%indicators = "survey orders jobs sales output"

series common = 0
smpl @first+1 @last
common = 0.75*common(-1) + nrnd
smpl @all
for %name {%indicators}
  !loading = 0.4 + 0.6*rnd
  series {%name} = !loading*common + nrnd
next
series sum = common + 2*common(-1) + 3*common(-2) + 2*common(-3) + common(-4)
series gdp = @recode(@mod(@month, 3) = 0, 0.5 + 0.05*sum + 0.2*nrnd, na)

' In mid-December the survey is in for December, and the rest for November. A month earlier each was a month
' shorter, and October's orders were higher than they now turn out to have been.
smpl 2024m12 2024m12
for %name orders jobs sales output gdp
  {%name} = na
next
for %name {%indicators} gdp
  smpl @all
  series {%name}_old = {%name}
  smpl 2024m11+(%name = "survey") 2024m12
  {%name}_old = na
next
smpl 2024m10 2024m10
orders_old = orders + 1

sspace factor
factor.append @state f = c(1)*f(-1) + [var = 1]
factor.append @state f1 = f(-1)
factor.append @state f2 = f1(-1)
factor.append @state f3 = f2(-1)
factor.append @state f4 = f3(-1)
factor.append @signal gdp = c(2) + c(3)*(f + 2*f1 + 3*f2 + 2*f3 + f4) + [var = exp(c(4))]
!k = 4
for %name {%indicators}
  !loading = !k + 1
  !k = !k + 2
  factor.append @signal {%name} = c(!loading)*f + [var = exp(c(!k))]
next

smpl @first 2024m09
factor.ml
show factor

smpl @all
show factor.news gdp 2024m12 @old *_old
freeze(picture) factor.news(g) gdp 2024m12 @old *_old
picture.save(t=png) nowcast
