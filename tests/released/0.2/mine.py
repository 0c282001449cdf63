"""A user's own operator for a queue, as the records beside this file name it."""

import random


def reserve(individual, instance):
    queue = instance.decode(individual).queue
    del random.choice(queue)["workers"][1:]
    individual[:] = instance.encode(queue)
    return (individual,)
