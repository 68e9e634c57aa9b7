"""What EViews has and evlite lacks, so that none of it is reported as a typing error.

A module may also list its own gaps, with a better hint. Remove a name from here once it works.
"""

from __future__ import annotations

from evlite.objects.matrix import MATRIX_KINDS
from evlite.runtime.registry import not_supported

_ESTIMATORS = """
    arch ardl binary breakls censored cointreg count did enet funcoef glm gmm heckit liml logit midas
    ordered probit qreg robustls stepls switchreg threshold tsls varsel
"""
_UNIT_ROOTS = "uroot uroot2 buroot seasuroot bubbletest vratio bdstest"
_SEASONAL = "x11 x12 x13 seas tramoseats stl movereg dsa jdemetra"
_GRAPHS = "bubble bubbletrip pie xybar xyerrbar"

# Object types

not_supported("command", "model", hint="Simple recursions can be written as series assignments.")
not_supported(
    "command", "var varest system", hint="Estimate the equations one by one with ls, or as an sspace."
)
not_supported("command", "logl", hint="A linear Gaussian likelihood can be written as an sspace.")
not_supported("command", "pool factor factest userobj valmap geomap link")
not_supported("command", "frml", hint="Use series, and assign again when the inputs change.")

# Commands

_ESTIMATOR_HINT = "evlite estimates equations by ls, and state space models by ml."
not_supported("command", _ESTIMATORS, hint=_ESTIMATOR_HINT)
not_supported(
    "command",
    "db dbopen dbcreate dbcopy dbdelete dbpack dbrebuild dbrename dbrepair fetch store ccopy cfetch clabel "
    "driconvert hconvert hfetch hlabel",
    hint="Export the data from EViews to a workfile, Excel or CSV file, and use wfopen or import.",
)
not_supported(
    "command",
    "xopen xclose xput xget xrun xon xoff xlog xpackage",
    hint="To combine evlite with other code, use evlite.Session from Python.",
)
_DIALOGS = "@uidialog @uiedit @uilist @uimlist @uiradio @uifiledlg"
for _kind in ("command", "function"):
    not_supported(_kind, _DIALOGS, hint="Set the values in the program, or pass them as arguments (%0, %1).")
not_supported("command", "addin adduo deleteaddin", hint="Run the add-in's program with exec.")
not_supported("command", "spawn", hint="shell runs a command and waits for it, under --allow-shell.")
not_supported("command", f"{_UNIT_ROOTS} {_SEASONAL} {_GRAPHS}")
not_supported(
    "command",
    """
    archtest auto cause chow coint commandcap cross data facbreak importattr makemodel new optimize optsave
    optset pageappend pagerefresh pagestack pageunlink pageunstack preview program reset saveprgini smooth
    solve statby testadd testdrop ubreak unlink wfcompare wffilter wforder wfrefresh wfsnapshot wfunlink
    """,
)

# Procs and views

not_supported("proc", _ESTIMATORS, owners="equation", hint=_ESTIMATOR_HINT)
not_supported(
    "proc",
    """
    abtest arma boundstest breakspec breaktest cdtest coefmatrix coefpath coeflabel coefscale coint cointgraph
    cointrel cvardecomp cvgraph depfreq derivs dynmult ecresults effects endogtest equation facbreak fixedtest
    garch grads icgraph ictable infbetas infstats instsum lambdacoefs lambdaest lambdafit lambdapath lvageplot
    makecoint makederivs makefunobj makegarch makelimits makemodel makergmprobs maketransprobs means
    modselgraph modseltable multibreak newsimpact nyblom orthogtest outliers predict qrprocess qrslope qrsymm
    ranhaus rcomptest resoutliers rgmprobs rls setpilotbw signbias similarity strconstant strlinear strnonlin
    strwgts symmtest testfit transprobs ubreak weakinst
    """,
    owners="equation",
)
not_supported("proc", "makemodel", owners="sspace")
not_supported(
    "proc",
    f"""
    {_UNIT_ROOTS} {_SEASONAL} {_GRAPHS} adjust autoarma bpf cdfplot changepoints classify dups edftest ets
    forcavg forceval freq insertobs kdensity lrvar makepanpcomp makewavelets makewhiten map outliers pancov
    panpcomp prophet resample series smooth sort statby stom stomna testby teststat trendtests waveanova
    wavedecomp waveoutlier wavethresh
    """,
    owners="series",
)
not_supported(
    "proc",
    f"""
    {_GRAPHS} cause cdfplot coint ddloadtmpl ddrowopts ddtabopts dtable dups freq insertobs kerfit
    linefit lrcov makepcomp makesystem makewhiten members nnfit pcomp resample sort stom stomna testbtw uroot
    uroot2
    """,
    owners="group",
)
not_supported("proc", "alpha dups freq makemap map sort", owners="alpha")
not_supported(
    "proc",
    f"""
    {_GRAPHS} edftest freq makepcomp pcomp resample showlabels statby testby teststat
    """,
    owners=f"{MATRIX_KINDS} svector",
)
not_supported("proc", "eigen", owners="sym")
not_supported("proc", "setglobalc", owners="coef vector")
not_supported("proc", "list", owners="string")
not_supported("proc", "spec", owners="sample")
not_supported("proc", "sort", owners="graph")
not_supported(
    "proc",
    """
    addassign addinit addover adjust append block checks compare control depends digraph drop droplink eqs
    exclude fliptype innov makegraph makegroup merge model msg override printview reinclude replace
    replacelink replacevar revert scenario scenlist setbounds settrace solve solveopt spec stochastic text
    trace track unlink update vars
    """,
    owners="model",
)
not_supported(
    "proc",
    """
    append arlm arroots btvcvar bvar cleartext coint correl decomp drawcoefs drawrescov ec endog fit forecast
    hdecomp impulse jbera laglen ls makecoint makeendog makemodel makeresids makergmprobs makerne makess
    makesystem maketransprobs mfvar output postdraws qstats representations residcor residcov resids results
    rgmprobs svar switchvar testexog testlags transprobs vdecomp white
    """,
    owners="var",
)
not_supported(
    "proc",
    """
    3sls append arch autospec cellipse coefcov correl derivs endog fiml garch gmm grads jbera ls makeendog
    makegarch makeloglike makemodel makeresids output qstats representations residcor residcov resids results
    spec sur tsls updatecoefs wald wls wtsls
    """,
    owners="system",
)
not_supported(
    "proc",
    """
    add cellipse coefcov coint define delete describe drop fetch fixedtest genr ls makegroup makemodel
    makeresids makestats makesystem output ranhaus read representations residcor residcov resids results sheet
    store testadd testdrop tsls updatecoefs uroot wald write
    """,
    owners="pool",
)
not_supported(
    "proc",
    "append cellipse checkderivs coefcov grads makegrads makemodel ml output results spec updatecoefs wald",
    owners="logl",
)
not_supported(
    "proc", "eigen fitstats gls ipf loadings makescores ml pace pf rotate scores uls", owners="factor"
)
not_supported("proc", "add clear drop extract members", owners="userobj")
not_supported("proc", "append sheet stats usage", owners="valmap")
not_supported("proc", "linkto", owners="link")

# Data members

not_supported(
    "member",
    "@addfactors @depends @endoglist @exoglist @identity @linklist @overrides @excludes @scenarios @spec "
    "@stochastic @upends @varlist @endog @exog @eqcount @endogcount @exogcount",
    owners="model",
)
not_supported(
    "member",
    "@aic @coefmat @coefse @cointvec @companion @detresid @hq @impfact @lagcoefs @lagcount @lagorder @logl "
    "@ncoefs @neqn @regobs @residcov @schwarz @svaramat @svarbmat",
    owners="var system",
)
not_supported("member", "@idname @idnameest @ncross @ncrossest", owners="pool")
not_supported("member", "@depends", owners="series group")
not_supported(
    "member", "@instrank @instlist @jstat @jprob @limlk @lrstat @lrprob @objective", owners="equation"
)

# Functions

not_supported("function", "ar ma sar sma", hint="Write the ARMA errors as states of an sspace.")
not_supported("function", "pdl", hint="List the lags instead: x(0 to -4).")
not_supported("function", "@addinspath @evpath @getthistype @loadprgini", hint="evlite has no add-ins.")
not_supported("function", "@dbname @wquery @xgetnum @xgetstr @xputnames @xtype @xvernum @xverstr @optiter")
