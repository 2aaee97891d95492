"""The margins of an arc of DVB-S2 networks, in NumPy: `python -m peers.dvb_s2_arc COUNT OUTPUT.csv`, from benches/.

A margin is the least over every configuration, as docs/networks.md defines it, for the networks of arcs.py. All the
links, stations, transponders and positions of a pair of networks are tried at once. Three facts shorten the work:

- The weakest transmitting station gives both the lowest C/I and the lowest C/N, so no other can be worse.
- A network has one beam, so the worst interfering station is the same in every transponder.
- Every plan has the same translation, so the worst transponder and positions are the same on both legs.

The worst position comes from a grid, refined twice. Frequencies are in MHz.
"""

import csv
import sys
from collections import Counter
from math import isfinite
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import arcs

Array = NDArray[np.float64]

EARTH, ORBIT, LIGHT = 6378.137e3, 42164.17e3, 299.792458
BOLTZMANN = 1.380649e-23
STATION_KEEPING, EFFICIENCY, IMPLEMENTATION_LOSS = 0.1, 0.65, 1.0
UP, DOWN = 0, 1
GRID, ZOOM = np.linspace(-1, 1, 49), np.linspace(-1, 1, 9)


def db(ratio: Array | float) -> Array:
    return np.asarray(10 * np.log10(ratio))


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def ground(places: list[arcs.Place]) -> Array:
    north, east = np.radians(places).T
    directions = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)
    return np.asarray(EARTH * directions)


def orbit(longitude: float) -> Array:
    angle = np.radians(longitude)
    return np.array([ORBIT * np.cos(angle), ORBIT * np.sin(angle), 0])


class Satellite:
    """A network as arrays, with an item for each site or each link."""

    def __init__(self, network: arcs.Network) -> None:
        self.network, links = network, network.links
        self.position, self.sites = orbit(network.longitude), ground(network.sites)
        self.axis = unit(ground([network.aim])[0] - self.position)
        self.east = unit(np.cross(self.axis, [0, 0, 1]))
        self.north = np.cross(self.east, self.axis)
        self.peak = db(27843 / (network.beamwidths[0] * network.beamwidths[1]))
        steps = arcs.TRANSPONDER_SPACING_MHZ * np.arange(arcs.TRANSPONDERS)
        self.centres = np.concatenate([first + steps for first, _ in network.banks])
        self.polarizations = [name for _, name in network.banks for _ in steps]
        shifts = np.array([arcs.TRANSLATION_MHZ, 0])
        self.lowest, self.middle = self.centres.min() + shifts, (self.centres.min() + self.centres.max()) / 2 + shifts
        self.rate, self.roll_off, es_n0 = np.array([link.carrier.shape for link in links]).T
        self.bandwidth = self.rate * (1 + self.roll_off)
        self.eirp = np.array([(link.uplink_eirp, link.downlink_eirp) for link in links]).T
        self.dish = np.array([(link.uplink_dish, link.downlink_dish) for link in links]).T
        self.own = [self.path_gain(self.sites, frequency) for frequency in self.middle]
        self.tuning = (network.width - self.bandwidth) / 2
        # The I/C that each link tolerates at each receiving station: what its noise leaves of the required (N + I)/C.
        required = es_n0 + IMPLEMENTATION_LOSS - db(1 + self.roll_off)
        self.tolerated = 10 ** (-required[:, None] / 10) - self.noise_per_carrier()

    def path_gain(self, sites: Array, frequency: float) -> Array:
        """The relative gain of the beam (ITU-R S.672-4) minus the free-space loss."""
        rays = sites - self.position
        east, north = rays @ self.east, rays @ self.north
        across, (major, minor) = np.hypot(east, north), self.network.beamwidths
        r = 2 * np.degrees(np.arctan2(across, rays @ self.axis)) * np.hypot(east / major, north / minor) / across
        relative = np.select([r <= 2.58, r <= 6.32], [-3 * r**2, -20], -25 * np.log10(r))
        loss = 2 * db(4 * np.pi * np.linalg.norm(rays, axis=-1) * frequency / LIGHT)
        return np.asarray(np.maximum(relative, -self.peak) - loss)

    def sees(self, sites: Array) -> NDArray[np.bool_]:
        return np.asarray(sites @ self.position >= EARTH**2)

    def discrimination(self, leg: int, angles: Array) -> Array:
        """For each link and angle, by ITU-R S.465-6 for antennas of 50 wavelengths or more."""
        x = self.dish[leg][:, None] * self.lowest[leg] / LIGHT
        peak, start = db(EFFICIENCY * (np.pi * x) ** 2), np.where(x >= 100, 15.85 * x**-0.6, 100 / x)
        envelope = np.where(angles < 48, 32 - 25 * np.log10(np.maximum(angles, start)), -10)
        main_lobe = np.where(angles < start, peak - 0.0025 * (x * angles) ** 2, -np.inf)
        return np.asarray(peak - np.maximum(main_lobe, envelope))

    def noise_per_carrier(self) -> Array:
        """N/C of both legs, for each link and receiving station."""
        dish_gain = db(EFFICIENCY * (np.pi * self.dish[DOWN] * self.middle[DOWN] / LIGHT) ** 2)
        temperature = np.array([link.noise_temperature for link in self.network.links])
        up = db(arcs.SATELLITE_NOISE_K) - (self.eirp[UP] + self.peak)[:, None] - self.own[UP].min()
        down = (db(temperature) - self.eirp[DOWN] - dish_gain)[:, None] - self.own[DOWN]
        return np.asarray(BOLTZMANN * 1e6 * self.bandwidth[:, None] * (10 ** (up / 10) + 10 ** (down / 10)))


def angles_between(i: Satellite, j: Satellite, sites: Array) -> Array:
    apart = (j.network.longitude - i.network.longitude + 180) % 360 - 180
    drift = np.sign(apart) * min(STATION_KEEPING, abs(apart) / 2)
    one, other = unit(orbit(i.network.longitude + drift) - sites), unit(orbit(j.network.longitude - drift) - sites)
    return np.asarray(np.degrees(2 * np.arcsin(np.linalg.norm(one - other, axis=-1) / 2)))


def coupling(i: Satellite, j: Satellite) -> Array:
    """I/C of both legs against one carrier, for each desired link, interfering link and receiving station."""
    total = np.zeros((len(i.rate), len(j.rate), len(i.sites)))
    if (seen := i.sees(j.sites)).any():
        sites = j.sites[seen]
        paths = i.path_gain(sites, i.middle[UP]) - j.discrimination(UP, angles_between(i, j, sites))
        unwanted, wanted = j.eirp[UP] + paths.max(axis=1), i.eirp[UP] + i.own[UP].min()
        total += 10 ** ((unwanted - wanted[:, None]) / 10)[..., None]
    if (seen := j.sees(i.sites)).any():
        sites = i.sites[seen]
        paths = j.path_gain(sites, i.middle[DOWN]) - i.discrimination(DOWN, angles_between(i, j, sites))
        unwanted, wanted = j.eirp[DOWN][:, None] + paths[:, None], i.eirp[DOWN][:, None] + i.own[DOWN][seen]
        total[..., seen] += 10 ** ((unwanted - wanted[:, None]) / 10)
    return total


def neighbours(i: Satellite, j: Satellite) -> tuple[Array, Array]:
    """The offsets and polarization weights of the neighbours of each desired transponder that could be the worst."""

    def weight(a: str, b: str) -> float:
        return float(10 ** -(0 if a == b else 0.6 if a.endswith("hand") == b.endswith("hand") else 0.15))

    offsets = np.round(j.centres - i.centres[:, None], 6)
    overlaps = 2 * abs(offsets) < i.network.width + j.network.width
    kinds = {
        tuple((offsets[own, n], weight(polarization, j.polarizations[n])) for n in np.flatnonzero(overlaps[own]))
        for own, polarization in enumerate(i.polarizations)
    }
    needed = [kind for kind in kinds if not any(Counter(kind) < Counter(other) for other in kinds)]
    most = max(map(len, needed))
    padded = np.array([[*kind, *[(1e3, 0.0)] * (most - len(kind))] for kind in needed])
    return padded[..., 0], padded[..., 1]


def rounding(distance: Array, wide: Array, narrow: Array) -> Array:
    """What two raised-cosine skirts of these half-widths add to the overlap of two rectangles, near one corner."""
    result = np.zeros(distance.shape)
    near = distance < wide + narrow
    t, a, b = (np.broadcast_to(each, distance.shape)[near] for each in (distance, wide, narrow))
    s, b = a + b - t, np.clip(b, 1e-9, a * (1 - 1e-6))
    inside = (a - t) / 2 - a * np.cos(np.pi / 2 * t / a) * np.sinc((1 - b / a) / 2) / (2 * (1 + b / a))
    edge = s / 4 * (1 - (a**2 * np.sinc(s / (2 * a)) - b**2 * np.sinc(s / (2 * b))) / (a**2 - b**2))
    result[near] = np.where(t <= a - b, inside, edge)
    return result


def filtered_power(i: Satellite, j: Satellite) -> Array:
    """The most power that passes the receive filter, over that of one carrier, for each pair of links."""
    offsets, weights = neighbours(i, j)
    count = np.floor((j.network.width + 1e-6) / j.bandwidth)
    block = count * j.bandwidth
    # The axes are: signal, desired link, interfering link, desired transponder, place, neighbour.
    rate, skirt, tuning, power = (
        np.array(pair)[:, None, :, None, None, None]
        for pair in [
            (j.rate, block),
            (j.rate * j.roll_off / 2, 0 * block),
            (j.tuning, (j.network.width - block) / 2),
            (np.ones_like(count), np.where(count > 1, count, 0)),
        ]
    )
    own_rate, own_skirt = (each[:, None, None, None, None] for each in (i.rate, i.rate * i.roll_off / 2))
    outer, inner = (own_rate + rate) / 2, abs(own_rate - rate) / 2
    wide, narrow = np.maximum(own_skirt, skirt), np.minimum(own_skirt, skirt)

    def total(places: Array) -> Array:
        apart = np.maximum(abs(offsets[:, None, :] - places[..., None]) - tuning, 0)
        area = np.clip(outer - apart, 0, outer - inner)
        for sign, corner in [(1, -outer), (1, outer), (-1, -inner), (-1, inner)]:
            area += sign * rounding(abs(apart - corner), wide, narrow)
        return np.asarray(((area * power / rate).max(axis=0) * weights[:, None, :]).sum(axis=-1))

    limit = i.tuning[:, None, None, None]
    places, step = limit * GRID, limit * (GRID[1] - GRID[0])
    for _ in range(2):
        sums = total(places)
        best = np.take_along_axis(np.broadcast_to(places, sums.shape), sums.argmax(axis=-1, keepdims=True), axis=-1)
        places, step = np.clip(best + step * ZOOM, -limit, limit), step * (ZOOM[1] - ZOOM[0])
    return np.asarray(total(places).max(axis=(-2, -1)))


def margins(i: Satellite, j: Satellite) -> Array:
    """The margin of each pair of links. It is not finite without interference, or for a link that does not close."""
    with np.errstate(divide="ignore", invalid="ignore"):
        load = (coupling(i, j) / i.tolerated[:, None]).max(axis=-1)
        if load.any():
            load *= filtered_power(i, j) * (1 + i.roll_off[:, None])
        return np.where((i.tolerated > 0).all(axis=1, keepdims=True), -db(load), np.nan)


def main(count: int, path: str) -> None:
    satellites = [Satellite(network) for network in arcs.arc(count, "dvb_s2")]
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(arcs.COLUMNS)
        for i, j in ((i, j) for i in satellites for j in satellites if i is not j):
            writer.writerows(
                (f"{i.network.name}_link{own}", f"{j.network.name}_link{other}", margin if isfinite(margin) else "")
                for own, row in enumerate(margins(i, j).tolist())
                for other, margin in enumerate(row)
            )


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
