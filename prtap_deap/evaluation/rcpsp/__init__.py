"""The simulators of resource-constrained projects: teams, equipment and every kind of link."""
