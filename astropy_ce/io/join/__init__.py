"""Several files of one star, to one `Photometry`.

`inputs` lists the files. `files` reads each file as it would be read alone,
and then runs the other steps in order:

``identity`` check that the files are of one star
``clock``    put their times on one clock
``repeats``  drop the rows that more than one file holds
``bands``    decide which rows share a band
``scale``    bring the values to one unit
``result``   put the rows end to end, with an account of each file
"""
