-- A row a key and weighting, over the test sites that hold both states.
{{ sitecover.aggregation(ref("sitecover__cells"), sitecover.key().split(", ")) }}
