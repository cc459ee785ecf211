<script>
  let { field } = $props();
</script>

<input bind:value={$field.text} disabled={$field.locked} onblur={field.leave} />{$field.error?.message ?? ''}
