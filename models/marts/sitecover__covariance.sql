-- A row a key and state, over the test sites that hold both states.
{{ sitecover.covariance(ref("sitecover__cells"), sitecover.key().split(", ")) }}
