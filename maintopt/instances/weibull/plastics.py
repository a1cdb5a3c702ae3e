"""The plastics plant of Diaz Cazanias et al. (2019), which is `example:plastics`. Times are in hours."""

from maintopt.instances.weibull.data import Job, Machine, Weibull


def plastics() -> Weibull:
    machines = (  # the paper's Table II
        Machine(id="TTI-130-1", shape=2.06, scale=585.97, maintenance_time=33.45, repair_time=116.06, age=88),
        Machine(id="TTI-130-2", shape=2.2, scale=911.78, maintenance_time=33.45, repair_time=123.56, age=96),
        Machine(id="TTI-300", shape=1.87, scale=397.64, maintenance_time=33.45, repair_time=56.82, age=105),
        Machine(id="IJ-300", shape=2.03, scale=1318.53, maintenance_time=35.54, repair_time=67.29, age=368),
        Machine(id="EM-300", shape=5.67, scale=2002.27, maintenance_time=27.29, repair_time=20.19, age=339),
        Machine(id="EM-480", shape=1.63, scale=952.41, maintenance_time=27.29, repair_time=33.89, age=365),
        Machine(id="JM-650", shape=2.59, scale=1454.74, maintenance_time=27.29, repair_time=89.35, age=407),
    )
    jobs = (  # its Table I
        Job(id="1", duration=360.60, release=0),
        Job(id="2", duration=145.01, release=0),
        Job(id="3", duration=125.59, release=0),
        Job(id="4", duration=74.99, release=72),
        Job(id="5", duration=51.21, release=0),
        Job(id="6", duration=418.48, release=96),
        Job(id="7", duration=237.4, release=0),
        Job(id="8", duration=378.11, release=120),
        Job(id="9", duration=439.20, release=0),
        Job(id="10", duration=288.40, release=0),
        Job(id="11", duration=849.43, release=48),
        Job(id="12", duration=53.06, release=0),
        Job(id="13", duration=518.98, release=168),
        Job(id="14", duration=707.29, release=264),
        Job(id="15", duration=230.27, release=210),
        Job(id="16", duration=345.77, release=0),
        Job(id="17", duration=211.96, release=480),
        Job(id="18", duration=127.46, release=210),
        Job(id="19", duration=665.37, release=240),
        Job(id="20", duration=112.42, release=0),
        Job(id="21", duration=123.63, release=288),
        Job(id="22", duration=173.76, release=120),
        Job(id="23", duration=466.38, release=360),
        Job(id="24", duration=48.14, release=0),
        Job(id="25", duration=92.75, release=0),
        Job(id="26", duration=69.37, release=0),
        Job(id="27", duration=69.02, release=0),
        Job(id="28", duration=122.74, release=240),
        Job(id="29", duration=188.53, release=72),
    )
    return Weibull(name="plastics", machines=machines, jobs=jobs)
