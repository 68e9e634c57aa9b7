"""The operation codes of the tape."""

SERIES, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER = range(6)
EXP, LOG, SQRT, ABS, SIN, COS, ATAN, LOGISTIC, NORMAL_CDF = range(6, 15)
# GREATER and EQUAL give 0 or 1. WHEN(c, x) is x where c is not zero, and 0 elsewhere even if x is undefined.
GREATER, EQUAL, WHEN = range(15, 18)
