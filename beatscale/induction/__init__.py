"""Beat induction: from weighted onsets to beats, their tempo and their grid."""
