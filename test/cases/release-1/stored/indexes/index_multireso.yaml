src: [@WORK@/indexes/index.json]
base_size: 1024
reso_step: 64
align: 16
min_size: 0
