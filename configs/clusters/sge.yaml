# Between 2 and 20 jobs, by the work that is left.
kind: sge
adapt: {minimum: 2, maximum: 20}
cores: 1
memory: 2GB
walltime: "02:00:00"
queue: normal
# parallel_environment: smp  # for more than one core; `qconf -spl` lists the site's
# memory_resource: h_vmem  # where the site asks for another than mem_free
