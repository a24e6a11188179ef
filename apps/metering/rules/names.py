"""The names of the files that bring a month's curves (Gas Code 6.3.1.1, 6.4.1)."""

NETWORK = "netloadcurve_{network}_{month}.csv"
CONNECTOR = "connectorloadcurve_{connector}_{source}_{target}_{month}.csv"
SUPPLIER = "{supplier}_loadcurve_{network}_{month}.csv"
INJECTION = "{idpc}_injectcurve_{network}_{month}.csv"
POINT = "releve_courbedecharge_{idpc}_{sent_on}.csv"
