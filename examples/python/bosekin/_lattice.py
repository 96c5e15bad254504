"""Lattices, and distributions on them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._checks import choice, instance, momenta_of, real, reals, statistics_of, values_of, whole, wrong
from ._engine import core
from ._errors import warn_of
from ._functions import Function, evaluate, variables_of
from ._parts import Part, Sites
from ._tables import Array, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class AnyLattice(Part, Sites):
    """What all kinds of lattice have. A lattice never changes, so threads may share it."""

    def __init__(self, native: core.Lattice, **arguments: Any) -> None:
        Part.__init__(self, **arguments)
        Sites.__init__(self, native.sites(), arguments["mass"])
        self._native = native

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AnyLattice) and self._arguments == other._arguments

    def __hash__(self) -> int:
        return hash(tuple(self._arguments.items()))

    @property
    def size(self) -> int:
        """The number of sites. An array of values has one more entry, the last, for the condensate."""
        return len(self.omega)

    @property
    def cutoff(self) -> float:
        """The largest momentum."""
        return float(self._arguments["cutoff"])

    def sample(self, f: Function, condensate: float = 0.0) -> State:
        """The state that has the value of a function at each site.

        Args:
            f: A function of numbers, whose parameters are named (pperp, pz), (omega, pz), (p) or (omega).
            condensate: The density n_c.
        """
        return State(self, self._native.sample(f, variables_of("f", f), real("condensate", condensate)))

    def project(self, f: Function, condensate: float = 0.0) -> State:
        """As `sample`, but with the n and the energy of an f that has lines or steps narrower than a cell.

        This is the start that `solve` makes. It calls f about a million times, and warns if the lattice
        cannot hold it.
        """
        values, doubts = self._native.project(f, variables_of("f", f), real("condensate", condensate))
        warn_of(doubts, {})
        return State(self, values)


class Lattice(AnyLattice):
    """Sites that are evenly spaced in the energy omega and in pz >= 0; f is even in pz.

    Args:
        nf: The number of energies.
        nz: The number of steps in pz from 0 to the cutoff.
        cutoff: The largest momentum.
        mass: The particles' mass.
        pz_cutoff: Sites with a larger pz are left out, which saves time for a flat gas; 0 keeps all.
        quadrature: "cut-cell" weights, or the paper's "trapezoid".
    """

    def __init__(
        self,
        nf: int = 192,
        nz: int = 192,
        *,
        cutoff: float = 5.0,
        mass: float = 0.1,
        pz_cutoff: float = 0.0,
        quadrature: str = "cut-cell",
    ) -> None:
        nf, nz = whole("nf", nf), whole("nz", nz)
        cutoff, mass, pz_cutoff = real("cutoff", cutoff), real("mass", mass), real("pz_cutoff", pz_cutoff)
        quadrature = choice("quadrature", quadrature, ["cut-cell", "trapezoid"])
        native = core.axial_lattice(nf, nz, cutoff, mass, pz_cutoff, quadrature == "trapezoid")
        super().__init__(
            native, nf=nf, nz=nz, cutoff=cutoff, mass=mass, pz_cutoff=pz_cutoff, quadrature=quadrature
        )


class IsotropicLattice(AnyLattice):
    """Sites that are evenly spaced in the energy, for an f that depends on the momentum's length alone.

    Args:
        nf: The number of energies.
        cutoff: The largest momentum.
        mass: The particles' mass.
    """

    def __init__(self, nf: int = 1024, *, cutoff: float = 5.0, mass: float = 0.1) -> None:
        nf, cutoff, mass = whole("nf", nf), real("cutoff", cutoff), real("mass", mass)
        super().__init__(core.isotropic_lattice(nf, cutoff, mass), nf=nf, cutoff=cutoff, mass=mass)


class GradedMesh(AnyLattice):
    """Sites for an isotropic f that may crowd towards p = 0. `graded_start` chooses one for a given f.

    Args:
        edges: Rising momenta > 0. The element between two of them has five sites, and shares the outer two.
        mass: The particles' mass.
    """

    def __init__(self, edges: ArrayLike, *, mass: float = 0.1) -> None:
        listed, mass = reals("edges", edges), real("mass", mass)
        if listed.ndim != 1:
            raise wrong("edges", edges, "a list of momenta")
        super().__init__(core.graded_mesh(listed.tolist(), mass), edges=tuple(listed.tolist()), mass=mass)

    def __repr__(self) -> str:
        ends = f"from p = {self.p[0]:.3g} to {self.cutoff:.3g}"
        return f"<bosekin.GradedMesh of {self.size} sites {ends}, mass={self.mass!r}>"

    @property
    def edges(self) -> Array:
        """The momenta at which elements meet, with both ends."""
        return self.p[::4]

    @property
    def cutoff(self) -> float:
        """The largest momentum."""
        return float(self.p[-1])


def graded_start(
    f: Function,
    *,
    mass: float = 0.1,
    statistics: str = "bose",
    condensate: float = 0.0,
    tolerance: float = 1e-6,
    cutoff: float = 0.0,
) -> State:
    """The state with an isotropic f, on a `GradedMesh` that resolves it and the equilibrium that it ends in.

    Args:
        f: A function of numbers, whose parameter is named p or omega. It is called about 100,000 times.
        mass: The particles' mass.
        statistics: "bose", "classical", "csa", "boltzmann" or "fermi".
        condensate: The density n_c. A graded mesh needs no seed.
        tolerance: The relative error allowed in an element, from 1e-10 to 0.01.
        cutoff: The largest momentum, or 0 for one beyond the reach of the gas. Classical statistics need one.
    """
    edges, values, doubts = core.graded_start(
        f,
        variables_of("f", f),
        statistics_of(statistics),
        real("mass", mass),
        real("condensate", condensate),
        real("tolerance", tolerance),
        real("cutoff", cutoff),
    )
    warn_of(doubts, {})
    return State(GradedMesh(edges, mass=mass), values)


def lattice_of(value: AnyLattice) -> AnyLattice:
    """Checks that an argument is a lattice."""
    return instance("lattice", value, Lattice, IsotropicLattice, GradedMesh)


class State(Sites):
    """f at each site of a lattice and the density n_c, or their rates of change.

    Args:
        lattice: A `Lattice`, an `IsotropicLattice` or a `GradedMesh`.
        values: f at each site and then n_c; by default all 0. A contiguous array of float64 is not copied.
    """

    def __init__(self, lattice: AnyLattice, values: ArrayLike | None = None) -> None:
        self._lattice = lattice_of(lattice)
        super().__init__(lattice._sites, lattice.mass)
        size = lattice.size + 1
        self._values = np.zeros(size) if values is None else values_of("values", values, size)

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self._lattice, self._values)

    def __repr__(self) -> str:
        return f"<bosekin.State on {self._lattice!r}>"

    @property
    def lattice(self) -> AnyLattice:
        """Where it lives."""
        return self._lattice

    @property
    def values(self) -> Array:
        """f at each site and then n_c: the array that `Collision` and `Equation` take."""
        return self._values

    @property
    def f(self) -> Array:
        """The occupation of each site. It is a view of `values`."""
        return self._values[:-1]

    @f.setter
    def f(self, f: ArrayLike) -> None:
        self._values[:-1] = f

    @property
    def condensate(self) -> float:
        """The density n_c of the particles at p = 0."""
        return float(self._values[-1])

    @condensate.setter
    def condensate(self, density: float) -> None:
        self._values[-1] = real("condensate", density)

    def moments(self) -> dict[str, float]:
        """n, energy, n_c, P_L, P_T, PL_over_PT and rho_z, as in the columns of a run."""
        return dict(self._lattice._native.moments(self._values))

    def entropy(self, statistics: str = "bose") -> float:
        """The entropy density, which collisions with these statistics never lower."""
        return self._lattice._native.entropy(self._values, statistics_of(statistics))

    def moment(self, x: Function) -> float:
        """The integral of x f over d^3p / (2 pi)^3, without the condensate.

        Args:
            x: A function whose parameters are any of omega, p, pperp and pz, such as ``lambda pz: pz**4``.
                It is called once, with arrays.
        """
        native = self._lattice._native
        return core.moment(native, self._values, evaluate(x, core.momenta(native)))

    def at(self, pperp: ArrayLike, pz: ArrayLike = 0.0) -> Array:
        """f at any momenta, interpolated between the sites, and 0 beyond them. The arrays broadcast."""
        across, along, shape = momenta_of(pperp, pz)
        return core.state_at(self._lattice._native, self._values, across, along).reshape(shape)[()]

    def remap(self, lattice: AnyLattice, *, beyond: float = 1e-3) -> State:
        """The same gas on another lattice, with the same n, and the same energy if the mass is the same.

        Args:
            lattice: It may have other sizes, another cutoff and another mass. Particles keep their momenta.
            beyond: The largest share of the kinetic energy that may lie outside it.
        """
        to = lattice_of(lattice)._native
        return State(lattice, core.remap(self._lattice._native, self._values, to, real("beyond", beyond)))

    def plot(self) -> Figure:
        """Draws f: as a map over pperp and pz, or against p."""
        from ._plots import draw_snapshot

        return draw_snapshot(self._table())

    def _table(self) -> Table:
        """As a snapshot file would hold it."""
        head = {"bosekin": core.version, **self._lattice._arguments, "n_c": self.condensate}
        if head.pop("edges", None):
            head["method"] = "graded"
        lines = {name.replace("pz_", "pz-"): str(value) for name, value in head.items()}
        return Table(lines, {**self._coordinates(), "f": self.f})


class Equilibrium(NamedTuple):
    """What `equilibrium` returns."""

    T: float
    """The temperature."""
    mu: float
    """The chemical potential."""
    condensate: float
    """The density n_c."""


def equilibrium(n: float, energy: float, mass: float, statistics: str = "bose") -> Equilibrium:
    """The equilibrium in which a box with these densities ends, for "bose", "boltzmann" or "fermi"."""
    densities = real("n", n), real("energy", energy), real("mass", mass)
    return Equilibrium(*core.equilibrium(*densities, statistics_of(statistics)))
