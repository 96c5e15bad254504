"""A first run, with its error."""

import bosekin

run = bosekin.solve(f0=0.4, g4=2000, condensate=0, times="log:1:10:21", refine=True)
print(f"P_L/P_T = {run['PL_over_PT'][-1]:.4f} +- {run['PL_over_PT_err'][-1]:.4f} at tau = 10")
run.plot("PL_over_PT").savefig("first_run.png")
