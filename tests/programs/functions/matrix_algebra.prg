wfcreate u 4
sym s = @unvech(@fill(5, 2, 2))
matrix a = @unvec(@fill(1, 3, 2, 4), 2)
vector v = @fill(3, -4)
matrix gap = @unvec(@fill(1, na, 2, 4), 2)
' check: @inverse(a) => -2 1 1.5 -0.5
' check: @inverse(@makediagonal(@fill(1e-12, 1e12))) => 1e12 0 0 1e-12
' check: @fill(@det(a), @trace(a), @trace(gap), @rank(a), @rank(@ones(3, 2))) => -2 5 5 2 1
' check: @fill(@issingular(a), @issingular(@unvec(@range(1, 9), 3)), @issingular(@zeros(2, 2))) => 0 1 1
' check: @pinverse(@ones(2, 2)) => 0.25 0.25 0.25 0.25
' check: @solvesystem(a, v) => -10 6.5
' check: @fill(@norm(a), @norm(a, 1), @norm(a, 0)^2, @norm(v, 2), @norm(s, 2), @norm(v, 3)^3) => 7 6 30 5 6 91
' check: @fill(@cond(a), @cond(s, 2)) => 21 6
' check: @outer(v, @fill(1, na)) => 3 NA -4 NA
' check: @inner(a) => 10 14 14 20
' check: @inner(v, @transpose(v)) => 25
' check: @inner(a, v) => -9 -10
' check: @kronecker(v, @transpose(v)) => 9 -12 -12 16
' check: @qform(s, v) => 29
' check: @scale(gap, v) => 3 6 NA -16
' check: @scale(a, @transpose(v), 2) => 9 32 27 64
' check: @cholesky(@unvech(@fill(4, 2, 10))) => 2 0 1 3
' check: @eigenvalues(s) => 1 6
' check: @eigenvectors(s)*@sqrt(5) => -1 2 2 1
' check: @cov(@vcat(a, @transpose(@fill(na, 1)))) => 1 1 1 1
' check: @covs(a) + @cor(a) => 3 3 3 3

matrix u = @svd(s*@makediagonal(@fill(1, -1)), w, right)
' check: w => 6 1
' check: u*@makediagonal(w)*@transpose(right) => 5 -2 2 -2
' check: @inner(@svd(a, w, right)) => 1 0 0 1
' check: @qr(a, r)*r => 1 2 3 4
' check: @abs(@columnextract(r, 1))/@sqrt(10) => 1 0
' check: @lu(a, lower, upper) => 0 1 1 0
' check: 3*@hcat(lower, upper) => 3 0 9 12 1 3 0 2

' fails: matrix b = @inverse(@unvec(@range(1, 9), 3)) => Near singular matrix
' check: @obs(@inverse(gap)) => 0
' check: @det(gap) => NA
' fails: matrix b = @inverse(v) => A square matrix is needed
' fails: matrix b = @cholesky(-s) => not positive definite
' fails: matrix b = @eigenvalues(a) => not symmetric
