-- A row a key and state, over the test sites that hold both states.
{{ config(enabled=sitecover.is_studying()) }}
{{ sitecover.covariance(ref("sitecover__cells"), sitecover.key().split(", ")) }}
