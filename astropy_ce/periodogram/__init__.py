"""What `ConditionalEntropy` and `ConditionalEntropyMultiband` share, as a chain of base classes.

`lombscargle` has the members that astropy's class has, `power` adds the periodogram, `false_alarms`
its significance, and `finder` the searches. Arguments are checked and stripped of their units here,
so that the search sees only plain arrays in days.
"""
