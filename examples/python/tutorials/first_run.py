"""A first run, with its error."""

import bosekin

run = bosekin.solve(g4=50, mass=0.1, times="log:1:10:21", refine=True, nf=128, nz=128, pz_cutoff=2.4)
print(f"P_L/P_T = {run['PL_over_PT'][-1]:.4f} +- {run['PL_over_PT_err'][-1]:.4f} at tau = 10")
run.plot("PL_over_PT", "n_c").savefig("first_run.png")
