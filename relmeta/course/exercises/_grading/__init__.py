"""Mark a class through nbgrader, so that a mark depends on the answer and on nothing else.

In the order in which they act:

============== ===================================================================================
folder         What a course's folder holds, and the configuration that tells nbgrader of `plugins`
plugins        What nbgrader calls
cells          What a cell of the coursework is for
submission     Finds the student's notebook, and puts the handout's cells back in it
answers        Runs that notebook, and gives each test cell its verdict
kernel         The process that runs a student's code, and its recovery from a crash
limits         The time and the memory that this process may take
examiner       Our side inside it
results        What became of each part of a notebook, and why
marks          The table of marks, and who needs attention
============== ===================================================================================

Every lesson imports `folder`, `results` and `marks`, so these do not import nbgrader at the top.
"""
