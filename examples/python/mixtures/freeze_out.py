"""Dark matter that freezes out by annihilating into something heavier than itself. Energies are in GeV."""

import bosekin


def dark_matter(scattering: float = 1.0) -> bosekin.Mixture:
    gas = bosekin.Mixture(bosekin.Radiation(temperature=100 / 15, g_star=104.04))
    chi = gas.species("chi", "boltzmann", mass=100, start=bosekin.ThermalStart())
    phi = gas.bath("phi", "boltzmann", mass=110)
    gas.add([chi, chi], [phi, phi], 1.0)
    gas.add([chi, phi], [chi, phi], scattering)
    return gas


if __name__ == "__main__":
    run = dark_matter().solve([100 / x for x in range(15, 41)], accuracy=1e-3)
    print("Y =", run["Y_chi"][-1])
    print("Omega h^2 =", run["Omega_h2_chi"][-1])
    run.plot().savefig("freeze_out.png")
