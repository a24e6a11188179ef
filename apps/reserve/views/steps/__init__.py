from apps.reserve.views.steps import activations, contracts, tenders, units

EVERY = (*units.EVERY, *tenders.EVERY, *contracts.EVERY, *activations.EVERY)
