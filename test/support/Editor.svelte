<script>
  const { editor } = $props();
</script>

<input type="number" bind:value={$editor.fontSize} />
<p>{$editor.fontSize}</p>
