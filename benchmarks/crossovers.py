"""The paper's two forms of job-order crossover, inside `saa`."""

import prtap_deap as prtap

from measuring import generated

if __name__ == "__main__":
    papers = [f"paper-{tasks}-{times}" for tasks in (10, 20) for times in ("small", "large")]
    forms = {
        form: {"strategy": "saa", "operators": {"mate": form}}
        for form in ("job_order_crossover", "specified_crossover")
    }
    instances = [*papers, generated(60, "uniform"), generated(60, "skill")]
    print(prtap.compare(instances, forms, runs=100, jobs=2))
