"""VCF and BCF, through cyvcf2."""
