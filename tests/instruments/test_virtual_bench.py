"""The virtual bench against facts of physics, and as the station sees it."""

import math
import threading
from contextlib import closing

import pytest

from instruments.catalog import connect
from instruments.clock import SteppedClock
from instruments.errors import InstrumentError, RestartedError
from instruments.roles import Role
from instruments.virtual.bench import VirtualBench, VirtualHydrometer, World
from instruments.virtual.physics import Air

#: OIML R 22, 96 % by volume at 20 °C.
ETHANOL_KG_M3 = 807.42


def hydrometer(low=790.0, errors=(0.0, 0.0, 0.0), tension=World.liquid_surface_tension_mn_m):
    return VirtualHydrometer((low, low + 30), errors, lambda mark: tension)


def wait(clock, seconds):
    clock.sleep(seconds, threading.Event())


@pytest.fixture
def clock():
    return SteppedClock(0)


@pytest.fixture
def world(clock):
    return World(clock, bath_c=20)


def settled_g(world, clock):
    wait(clock, 120)
    return sum(world.weigh()[0] for _ in range(50)) / 50


def at_mark_g(world, clock, h, mark, added_weight=False):
    world.hang_holder(added_weight)
    world.tare()
    world.set_at_mark(h, mark, added_weight)
    return settled_g(world, clock)


def test_air_density_at_the_cipm_check_point():
    assert Air(20, 1013.25, 50).density_kg_m3 == pytest.approx(1.199314, abs=1e-6)


def test_the_standard_loses_the_weight_of_the_ethanol_it_displaces(world, clock):
    world.hang_suspension()
    world.tare()
    world.hang_standard()
    in_vacuum_g = world.standard_mass_g - world.standard_volume_cm3 * ETHANOL_KG_M3 / 1000
    # Steel weights lose 148 parts in a million to this air, so the balance shows that much more.
    assert settled_g(world, clock) == pytest.approx(in_vacuum_g * 1.000148, abs=0.0007)


def test_a_true_hydrometer_floats_freely_at_the_mark_of_the_liquid(clock):
    world = World(clock, bath_c=15)
    assert at_mark_g(world, clock, hydrometer(), 811.7296) == pytest.approx(0, abs=0.0002)  # OIML R 22


def test_one_that_reads_high_floats_freely_at_a_higher_mark(clock):
    world = World(clock, bath_c=15)
    assert at_mark_g(world, clock, hydrometer(errors=(0.4, 0.4, 0.4)), 812.1296) == pytest.approx(
        0, abs=0.0002
    )


def test_warm_glass_displaces_more(world, clock):
    # 25 parts in a million per degree, over five degrees, of the 60 g displaced.
    assert at_mark_g(world, clock, hydrometer(), 807.4151) == pytest.approx(-0.0075, abs=0.0002)


def test_a_scale_made_for_a_stronger_meniscus_rides_high(world, clock):
    usual, strong = (at_mark_g(world, clock, hydrometer(tension=t), 807.4) for t in (22.8, 32.8))
    newtons = math.pi * 0.0046 * 0.010
    assert usual - strong == pytest.approx(1000 * newtons / 9.8155, abs=0.0003)


def test_air_bears_part_of_a_hydrometer(world, clock):
    world.set_air(20, 1013.25, 50)
    world.hang_holder(True)
    world.tare()
    world.hang_in_air(hydrometer(), True)
    # About 76.3 cm³ of glass against 7.5 cm³ of weights, at 1.2 mg/cm³.
    assert settled_g(world, clock) == pytest.approx(60 - (76.3 - 7.5) * 0.0012, abs=0.0005)


def test_a_light_hydrometer_needs_the_added_weight(world, clock):
    light = hydrometer(low=650)
    assert at_mark_g(world, clock, light, 650, True) == pytest.approx(
        60 * (1 - ETHANOL_KG_M3 / 650), abs=0.05
    )
    slack = [at_mark_g(world, clock, light, mark) for mark in (650, 680)]
    assert slack[0] == pytest.approx(slack[1], abs=0.0002)


def test_the_balance_settles_after_a_change_of_load(world, clock):
    world.hang_standard()
    wait(clock, 5)
    early_g, stable = world.weigh()
    assert not stable
    assert abs(early_g - settled_g(world, clock)) > 0.001
    assert world.weigh()[1]


def test_noise_follows_the_seed(clock):
    first, again, other = (World(clock, seed=seed).weigh() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("set_point_c", [20, 15])
def test_the_bath_lags_and_then_holds(clock, set_point_c):
    world = World(clock)
    world.control_bath(set_point_c, True)
    misses = []
    for _ in range(120):
        wait(clock, 60)
        misses.append(abs(world.bath_c() - set_point_c))
    assert misses[4] > 0.01 > misses[11]
    assert max(misses[14:]) < 0.005
    world.offset_bath(0.3)
    assert world.bath_c() == pytest.approx(set_point_c + 0.3, abs=0.005)


def test_an_eye_reads_the_error_to_a_tenth_of_a_division(clock):
    world, h = World(clock, bath_c=15), hydrometer(errors=(0.1, 0.3, -0.5))
    assert [h.error_at(mark) for mark in (790, 797.5, 805, 820)] == pytest.approx([0.1, 0.2, 0.3, -0.5])
    world.fill_cylinder(804.71)
    assert world.read_scale(h) == 805.0
    world.fill_cylinder(900)
    with pytest.raises(ValueError, match="off the scale"):
        world.read_scale(h)


def test_a_restart_loses_the_tare_and_is_announced(clock):
    with VirtualBench(clock) as bench, closing(connect(*bench.connections[Role.BALANCE])) as balance:
        bench.world.hang_standard()
        balance.tare()
        bench.world.restart_balance()
        with pytest.raises(RestartedError):
            balance.read()
        assert balance.stored_tare_g() == 0
        bench.world.restart_balance()
        assert balance.tare().startswith(b"T S")


def test_the_bench_serves_every_role_and_never_moves_the_clock(clock):
    with VirtualBench(clock) as bench:
        assert set(bench.connections) == set(Role)
        with closing(connect(*bench.connections[Role.THERMOSTAT], paced=False)) as bath:
            with pytest.raises(InstrumentError, match="TOO LARGE"):
                bath.regulate(200)
            bath.regulate(20)
            assert bath.read().values == {"temperature_c": 21.0}
    assert clock.now() == 0
