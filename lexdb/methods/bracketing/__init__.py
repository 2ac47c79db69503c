"""The structure of noun compounds, after Lauer (1995).

Pairs of nouns are counted where their structure is not in doubt. A model turns those counts into a score for joining
two parts of a compound, and the compound gets the binary tree with the best sum, as in [[amino acid] sequence].

`step.run` takes these steps, with the options in `settings`:

1. Count. `noun_counts` finds the runs of nouns, of which those of three or more are the compounds, and the pairs.
2. Make one of the models:
   - `combined`, the default, adds up the several kinds of count that `evidence` gathers, for the compounds that
     `phrases` finds to be whole;
   - `lauer` has the paper's dependency and adjacency models, over the concepts that `categories` gives the nouns;
   - `sekine`, which is `--model relaxation`, lets the nouns compete for each other.
3. Bracket. `chart` finds the best trees for compounds of one length, and `bracketings` puts all compounds through it.
4. Write the pairs and the bracketings, and answer for the compounds that were given. That is in `step` itself.

`step.extend` takes those steps for a small batch alone, and adds the counts that `stored_evidence` has kept.
"""
