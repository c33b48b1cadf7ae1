"""These have no `assert`: a test fails if its run breaks a requirement."""

from heating import Heating

SPEC = "requirements/heating.req.yaml"


def test_a_cold_morning(reqsanity):
    heating, temp = Heating(), 12.0
    with reqsanity.watch(SPEC) as run:
        for step in range(600):
            window_open = 100 <= step < 130
            heating.update(temp, window_open)
            run.step(temp=temp, window_open=window_open, heater=heating.heater, fan=heating.fan)
            temp += 0.05 if heating.heater else -0.02


def test_the_weather_of_the_rig(reqsanity):
    heating = Heating()
    with reqsanity.watch(SPEC) as run:
        for logged in run.replay("logs/climate-chamber.csv"):
            heating.update(logged["temp"], logged["window_open"])
            run.step(logged, heater=heating.heater, fan=heating.fan)
