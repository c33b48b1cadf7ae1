"""The controller that `requirements/heating.req.yaml` specifies."""

#: In degrees. The requirements leave open what happens between 18 and 22.
ON_BELOW, OFF_ABOVE = 19, 21
#: In steps.
COOLING_DOWN = 3


class Heating:
    def __init__(self) -> None:
        self.heater = self.fan = False
        self._fan_steps = 0

    def update(self, temp: float, window_open: bool) -> None:
        is_wanted = temp < ON_BELOW or (self.heater and temp <= OFF_ABOVE)
        self.heater = is_wanted and not window_open
        self._fan_steps = 1 + COOLING_DOWN if self.heater else max(self._fan_steps - 1, 0)
        self.fan = self._fan_steps > 0
