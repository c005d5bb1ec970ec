"""One package for each paper: its models, printed numbers, pictures and exercises."""

PAPERS = {
    "brandwajn": "Brandwajn: Equivalence and Decomposition in Queueing Systems",
    "courtois": "Courtois: Exact Aggregation in Queueing Networks",
    "aggregation_survey": "The aggregation survey",
}
