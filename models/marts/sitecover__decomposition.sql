-- A row a key and weighting: the rule minus `pooled`, from the pooled gap to the within-site gap.
{{ config(enabled=sitecover.is_studying()) }}
{{ sitecover.decomposition(ref("sitecover__cells"), sitecover.key().split(", ")) }}
