"""The entropy of a folded light curve, at many frequencies, on plain arrays.

`adaptive/` is the default estimator. The files here are the histogram of Graham et al. (2013).
Times and magnitude bins come in as `cells.Cells`, and one entropy for each frequency goes out.
`reference` is the definition, in NumPy. The other back ends are faster, and tests hold them to it:

- `kernel` is exact. It counts with `counting` and `spilling`, and `reduce` takes the entropy.
- `weighted` is exact too, for points that are shared among magnitude bins.
- `fold` is approximate, for long light curves. `fold_loops` runs it.

Both estimators plan fast folding with `fold_tree`, and write their inner loops for the processor's
vector instructions with `vectors` and `lanes`. `voronoi` is the paper's estimator without bins.
"""
