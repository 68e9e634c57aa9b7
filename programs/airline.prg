' An ARMA(2,1) model for airline passengers, started from its steady state

wfopen "../workfiles/airline.csv"

' sv1 is an AR(2), sv2 is its lag, and the loading on that lag is the MA term.
sspace arma
arma.append @signal log(passengers) = c(1) + sv1 + c(4)*sv2
arma.append @state sv1 = c(2)*sv1(-1) + c(3)*sv2(-1) + [var = exp(c(5))]
arma.append @state sv2 = sv1(-1)

' An MA coefficient and its reciprocal fit equally well. Starting above 1 finds the one in EViews' guide.
arma.append @param c(1) 5.5 c(2) 0.5 c(3) 0.4 c(4) 1.5 c(5) -5
arma.ml
show arma.output

freeze(fit) arma.signalgraphs(t=pred)
fit.save(t=png) airline
