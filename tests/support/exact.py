"""The models, simulated and filtered in numpy from their equations alone."""
import json

import numpy as np

from support.programs import set_flags, tickvol

START = 1_000_000_000
PAPER = {"input": "raw", "clock": "steps"}
TIMED = {"input": "raw", "clock": "calendar"}


def params(**values):
    return {f"param.{name}": value for name, value in values.items()}


def fixed(model, **values):
    return {"model": model, "learn": "off", **params(**values)}


def discrete(phi, shock):
    """logsv's kappa and xi for a discrete model's persistence and shock."""
    kappa = -np.log(phi)
    return {"kappa": kappa, "xi": shock * np.sqrt(2 * kappa / (1 - phi**2))}


def write_returns(path, returns, gaps=None):
    """Gaps are in days, and whole milliseconds."""
    seconds = np.round((np.ones(len(returns)) if gaps is None else gaps) * 86400, 3)
    path.write_text("".join(
        json.dumps({"symbol": "X", "time": round(time, 3), "return": value, "dt": dt}) + "\n"
        for time, value, dt in zip(START + np.cumsum(seconds), returns, seconds)))
    return path


def uneven_gaps(generator, count, shortest, longest):
    gaps = np.exp(generator.uniform(np.log(shortest), np.log(longest), count))
    return np.round(gaps * 86400, 3) / 86400


def column(estimates, name):
    return np.array([estimate[name] for estimate in estimates])


def json_lines(command, path, settings, *flags):
    done = tickvol(command, path, "--format", "json", *flags, *set_flags(settings))
    return [json.loads(line) for line in done.stdout.splitlines()]


def normal(x, mean, variance):
    return np.exp(-(x - mean) ** 2 / (2 * variance)) / np.sqrt(2 * np.pi * variance)


class Model:
    """A state with a normal move, on a grid. Subclasses give `nodes`, `widths`, `prior`, `variance`
    and `move`, the mean and variance of the next state given the return's standardised shock."""
    weighs_start, reflected, ito, drift = False, False, 0.5, 0.0

    def mean_return(self, state, dt):
        return (self.drift - self.ito * self.variance(state)) * dt

    def density(self, value, state, dt):
        return normal(value, self.mean_return(state, dt), self.variance(state) * dt)

    def simulate(self, generator, gaps):
        """The returns, and the variance at the end of each gap."""
        mass = self.prior() * self.widths
        state = generator.choice(self.nodes, p=mass / mass.sum())
        returns, truth = [], []
        for dt in gaps:
            shock = generator.normal()
            mean, variance = self.move(state, dt, shock)
            moved = mean + np.sqrt(variance) * generator.normal()
            moved = abs(moved) if self.reflected else moved
            at = state if self.weighs_start else moved
            returns.append(self.mean_return(at, dt) + np.sqrt(self.variance(at) * dt) * shock)
            state = moved
            truth.append(self.variance(state))
        return np.array(returns), np.array(truth)

    def spread(self, mass, dt, shock):
        mean, variance = self.move(self.nodes, dt, shock)
        kernel = normal(self.nodes[:, None], mean, variance)
        if self.reflected:
            kernel += normal(-self.nodes[:, None], mean, variance)
        kernel *= self.widths[:, None]
        return kernel @ (mass / (kernel.sum(axis=0) + 1e-300))

    def filter(self, returns, gaps):
        """The posterior mean variances, and the running log-likelihood."""
        mass = self.prior() * self.widths
        mass /= mass.sum()
        means, logliks = [], []
        for value, dt in zip(returns, gaps):
            if not self.weighs_start:
                mass = self.spread(mass, dt, 0)
            mass = mass * self.density(value, self.nodes, dt)
            logliks.append(np.log(mass.sum()))
            if self.weighs_start:
                shock = (value - self.mean_return(self.nodes, dt)) / np.sqrt(
                    self.variance(self.nodes) * dt)
                mass = self.spread(mass, dt, shock)
            mass /= mass.sum()
            means.append(mass @ self.variance(self.nodes))
        return np.array(means), np.cumsum(logliks)


class Variance(Model):
    reflected = True

    def lay_out(self, top, count=240):
        edges = top * np.linspace(0, 1, count + 1) ** 2
        self.nodes, self.widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    def variance(self, state):
        return state


class LogVariance(Model):
    def lay_out(self, low, high, count=240):
        self.nodes = np.linspace(low, high, count)
        self.widths = np.ones(count)

    def variance(self, state):
        return np.exp(state)


class Baili(Variance):
    def __init__(self, alpha, d, drift):
        self.alpha, self.d, self.drift = alpha, d, drift
        self.settings = fixed("baili", alpha=alpha, d=d, drift=drift)
        self.lay_out(6 * np.sqrt(d))

    def prior(self):
        return normal(self.nodes, 0, self.d)

    def move(self, state, dt, shock):
        kept = np.exp(-self.alpha * dt)
        return kept * state, self.d * (1 - kept**2)


class LogSv(LogVariance):
    ito = 0

    def __init__(self, mu, kappa, xi, rho=0.0, drift=0.0):
        self.mu, self.kappa, self.rho, self.drift = mu, kappa, rho, drift
        self.stationary, self.weighs_start = xi**2 / (2 * kappa), rho != 0
        self.settings = fixed("logsv", mu=mu, kappa=kappa, xi=xi, rho=rho, drift=drift)
        self.lay_out(mu - 6 * np.sqrt(self.stationary), mu + 6 * np.sqrt(self.stationary))

    def prior(self):
        return normal(self.nodes, self.mu, self.stationary)

    def move(self, state, dt, shock):
        kept = np.exp(-self.kappa * dt)
        fresh = self.stationary * (1 - kept**2)
        return (self.mu + kept * (state - self.mu) + self.rho * np.sqrt(fresh) * shock,
                fresh * (1 - self.rho**2))


class HullWhite(LogVariance):
    weighs_start = True

    def __init__(self, mu, xi, rho):
        self.mu, self.xi, self.rho = mu, xi, rho
        self.settings = fixed("hull-white", mu=mu, xi=xi, rho=rho)
        self.lay_out(-15, -4)

    def prior(self):
        return normal(self.nodes, -9.2, 0.25)

    def move(self, state, dt, shock):
        return (state + (self.mu - self.xi**2 / 2) * dt + self.rho * self.xi * np.sqrt(dt) * shock,
                self.xi**2 * dt * (1 - self.rho**2))


class Heston(Variance):
    """Euler's step, as in Aihara, Bagchi and Saha."""
    weighs_start = True

    def __init__(self, kappa, theta, xi, rho, drift=0.0):
        self.kappa, self.theta, self.xi, self.rho, self.drift = kappa, theta, xi, rho, drift
        self.settings = fixed("heston", kappa=kappa, theta=theta, xi=xi, rho=rho, drift=drift)
        self.lay_out(10 * theta)

    def prior(self):
        shape = 2 * self.kappa * self.theta / self.xi**2
        return (self.nodes / self.theta) ** (shape - 1) * np.exp(-shape * self.nodes / self.theta)

    def move(self, state, dt, shock):
        noise = self.xi**2 * state * dt
        return (state + self.kappa * (self.theta - state) * dt + self.rho * np.sqrt(noise) * shock,
                noise * (1 - self.rho**2))
