' A small model in which a state space estimate feeds a scenario: the effect of a petrol tax on road casualties
'
' The sspace estimates the trend in casualties and their response to the price of petrol. The model links to it,
' and adds a price that follows the tax and a levy that recovers the casualties' cost. The policy's numbers are
' made up. It saves a graph in the current folder.

wfcreate(wf=petrol) m 1969m1 1987m12
import "../workfiles/uk_seatbelts.csv"
smpl 1969m1 1984m12

equation months.ls log(drivers) @expand(@month)
smpl @all
series season = 0
for !month = 1 to 12
  season = season + c(!month)*((@month = !month) - 1/12)
next
law = @after("1983m2")
series tax = 0
c = 0

smpl 1969m1 1984m12
sspace risk
risk.append @signal log(drivers) = level + season + c(1)*log(petrolprice) + c(2)*law + [var = exp(c(3))]
risk.append @state level = level(-1) + [var = exp(c(4))]
risk.ml
show risk.output

' The link brings an equation for drivers and one for the level, which starts from its filtered estimate.
risk.makemodel(roads)
roads.append log(market) = 0.9*log(market(-1)) + 0.1*log(0.115)
roads.append @innov market 0.02
roads.append @identity petrolprice = market*(1 + tax + levy)
roads.append @identity levy = 0.00002*(drivers - 1400)
series market = petrolprice
show roads.block

smpl 1985m1 1987m12
roads.solve

roads.scenario(n, a=_tax) "Tax"
roads.override tax
tax_tax = 0.25*@after("1985m7")
roads.solve
scalar spared = @round(@sum(drivers_0 - drivers_tax))
show spared

' Both scenarios get the same draws, so the band round their difference is narrow.
roads.scenario(c) "Baseline"
roads.solve(s=b, a=t)
smpl 1984m1 1987m12
roads.makegraph(a, d, s=b) outlook drivers petrolprice
outlook.save(t=png) "petrol_tax"
