"""Students who do the lab on loads through the app's own routes, on recordings of a known size."""

import numpy as np

from components.tools.classes.teacher_key import teacher_key

LAB, QUESTION, LOADS = "load", "EMG at each load", (1, 2, 4)
_TIME = np.arange(3000) / 1000


def recording(seed, rms_mv):
    """A sine at 90 Hz, which the band-pass leaves as it is, with a little noise that makes it this student's own."""
    noise = np.random.default_rng(seed).normal(size=len(_TIME)) * 0.02
    samples = rms_mv * (np.sqrt(2) * np.sin(2 * np.pi * 90 * _TIME) + noise)
    return "time,biceps (mV)\n" + "".join(f"{at:.3f},{value:.6f}\n" for at, value in zip(_TIME, samples, strict=True))


def do_the_lab(request, name, mv_per_kg, answer):
    """`request(method, route, data)` gives the answer's JSON. The student is left at the last step."""
    token = "ab" * 10
    for kg in LOADS:
        request("PUT", f"/api/upload/{token}?name={kg} kg.csv", recording([kg, int(1000 * mv_per_kg)], kg * mv_per_kg))
    study = request("POST", f"/api/upload/{token}?name=Lifts", "")["study"]
    request("POST", f"/api/lab/step?lab={LAB}&study={study}&step=2", "")
    request("POST", f"/api/lab/save/answer?lab={LAB}&study={study}&title={QUESTION}", answer)
    if name:
        request("POST", f"/api/lab/save/student?lab={LAB}&study={study}", name)
    request("POST", f"/api/lab/step?lab={LAB}&step=99", "")
    return study


def teachers_link():
    return f"/class?key={teacher_key()}"
